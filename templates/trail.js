// Follows the stored steps of a run. Readings, labels and solvers' results are stored; the rest is worked out.
// explorer.py writes the data that this file reads.
"use strict";

const OPERATIONS = {
  add: (a, b) => a + b,
  subtract: (a, b) => a - b,
  multiply: (a, b) => a * b,
  divide: (a, b) => a / b,
  power: Math.pow,
  negative: (a) => -a,
  absolute: Math.abs,
  sign: Math.sign,
  sqrt: Math.sqrt,
  exp: Math.exp,
  log: Math.log,
  log10: Math.log10,
  ceil: Math.ceil,
  floor: Math.floor,
  minimum: Math.min,
  maximum: Math.max,
  less: (a, b) => a < b,
  less_equal: (a, b) => a <= b,
  greater: (a, b) => a > b,
  greater_equal: (a, b) => a >= b,
  where: (holds, a, b) => (holds ? a : b),
};
const LENGTH_BYTES = 4;
const CODE_BYTES = 4;
const NUMBER_BYTES = 8;
const LITTLE_ENDIAN = true;

function evaluate(tree, values) {
  const [kind, ...parts] = tree;
  if (kind === "symbol") {
    const [name] = parts;
    return values[name];
  }
  if (kind === "number") {
    const [value] = parts;
    return value;
  }
  if (kind === "constant") {
    const [_name, value] = parts;
    return value;
  }
  return OPERATIONS[kind](...parts.map((operand) => evaluate(operand, values)));
}

function converted(value, conversion) {
  if (value === null || !conversion) return value;
  const [scale, shift] = conversion;
  return value * scale + shift;
}

// Several values as one text, by which a Map can find them.
function keyOf(values) {
  return values.join("\0");
}

class Trail {
  static async load(base64) {
    const packed = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
    const stream = new Blob([packed]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Trail(await new Response(stream).arrayBuffer());
  }

  constructor(buffer) {
    const headerLength = new DataView(buffer).getUint32(0, LITTLE_ENDIAN);
    const header = new Uint8Array(buffer, LENGTH_BYTES, headerLength);
    this.tables = JSON.parse(new TextDecoder().decode(header));
    this.arrays = new DataView(buffer, LENGTH_BYTES + headerLength);
    this.indexes = new Map();
  }

  // One cell. A gap is null.
  value(table, name, row) {
    const column = this.tables[table].columns[name];
    if (!column) return null;
    if ("codes" in column) {
      const code = this.arrays.getUint32(column.codes + CODE_BYTES * row, LITTLE_ENDIAN);
      return code === 0 ? null : column.texts[code - 1];
    }
    if ("numbers" in column) {
      const number = this.arrays.getFloat64(column.numbers + NUMBER_BYTES * row, LITTLE_ENDIAN);
      return Number.isNaN(number) ? null : number;
    }
    if ("gaps" in column && this.arrays.getUint8(column.gaps + row)) return null;
    column.known ??= new Map();
    if (!column.known.has(row)) {
      column.known.set(row, converted(this.operand(column, table, row), column.from));
    }
    return column.known.get(row);
  }

  // The rows of another table that a look-up or an aggregate takes.
  rows(step, table, row) {
    if (!this.tables[step.table]) return [];
    const own = Object.keys(step.on).map((name) => this.value(table, name, row));
    if (own.includes(null)) return [];
    // A flag is stored as 0 or 1.
    const fixed = Object.values(step.where).map((value) => (typeof value === "boolean" ? Number(value) : value));
    const index = this.index(step.table, [...Object.values(step.on), ...Object.keys(step.where)]);
    return index.get(keyOf([...own, ...fixed])) ?? [];
  }

  // The rows of a table by their values in some columns. It is built when first needed.
  index(table, names) {
    const label = JSON.stringify([table, names]);
    if (!this.indexes.has(label)) {
      const index = new Map();
      for (let row = 0; row < this.tables[table].rows; row++) {
        const key = keyOf(names.map((name) => this.value(table, name, row)));
        if (!index.has(key)) index.set(key, []);
        index.get(key).push(row);
      }
      this.indexes.set(label, index);
    }
    return this.indexes.get(label);
  }

  // The inputs of a formula by name, in the units that it takes.
  inputs(step, table, row) {
    const values = {};
    for (const [name, input] of Object.entries(step.inputs)) {
      values[name] = converted(this.operand(input, table, row), input.to);
    }
    return values;
  }

  // The first option of a choice that has a value.
  chosen(step, table, row) {
    return step.options.find((option) => this.operand(option, table, row) !== null);
  }

  // What a step gives for a row, in the step's own unit.
  operand(step, table, row) {
    switch (step.kind) {
      case "column":
        return this.value(table, step.column, row);
      case "setting":
      case "fixed":
        return step.value;
      case "settings":
        return step.rows[row].value;
      case "formula":
        return evaluate(step.tree, this.inputs(step, table, row));
      case "aggregate":
        return this.aggregate(step, this.rows(step, table, row));
      case "lookup": {
        const [found] = this.rows(step, table, row);
        return found === undefined ? null : this.value(step.table, step.column, found);
      }
      case "choice": {
        const option = this.chosen(step, table, row);
        return option ? converted(this.operand(option, table, row), option.to) : null;
      }
      default:
        return null;
    }
  }

  aggregate(step, rows) {
    if (step.function === "count") return rows.length;
    const terms = rows.map((row) => this.value(step.table, step.column, row));
    if (!terms.length) return step.empty ?? null;
    if (terms.includes(null)) return null;
    if (step.function === "min") return terms.reduce((a, b) => Math.min(a, b));
    if (step.function === "max") return terms.reduce((a, b) => Math.max(a, b));
    const weights = rows.map((row) => (step.weight ? this.value(step.table, step.weight, row) : 1));
    const total = terms.reduce((sum, term, n) => sum + term * weights[n], 0);
    return step.function === "mean" ? total / weights.reduce((a, b) => a + b) : total;
  }
}
