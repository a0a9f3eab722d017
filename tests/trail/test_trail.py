import hashlib
import json
import sqlite3
import zlib
from contextlib import closing

import pytest
from pytest import approx

import compliance
from compliance.trail import manifest, schema, store
from projects import linepack_of


def sql(project, statement):
    with closing(sqlite3.connect(project.folder / "audit.sqlite", isolation_level=None)) as db:
        return db.execute(statement).fetchall()


def test_plain_sql_reads_values_steps_and_inputs(small_run):
    (total,) = sql(small_run, "SELECT sum(linepack_sm3) FROM linepack_pipes WHERE run = 1 AND gas_day = '2026-11-09'")[
        0
    ]
    assert total == approx(linepack_of(50, 45, 50, 500) + linepack_of(45, 40, 20, 400))
    assert sql(small_run, "SELECT unit, clause, equation FROM trail_steps WHERE column_name = 'area_m2'") == [
        ("m2", "Art. 32", "A = π × D² / 4")
    ]
    for name, packed in sql(small_run, "SELECT file, zlib FROM trail_inputs JOIN trail_files USING (sha256)"):
        assert zlib.decompress(packed) == (small_run.folder / name).read_bytes()
    body = json.loads(sql(small_run, "SELECT body FROM trail_entries")[0][0])
    assert body["user"] and {"numpy", "polars"} <= body["software"]["libraries"].keys()
    assert {plugin["name"] for plugin in body["plugins"]} == {"linepack", "compressibility", "friction"}
    assert body["settings"]["methods"]["anre-linepack"]["friction"] == "hofer"


@pytest.mark.slow
def test_entries_are_chained_and_files_stored_once(small_run):
    small_run.compute()
    small_run.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,51")
    small_run.compute()
    previous = "0" * 64
    for kind, run, body, stored in sql(small_run, "SELECT kind, run, body, hash FROM trail_entries ORDER BY seq"):
        previous = hashlib.sha256(f"{previous}\n{kind}\n{run}\n{body}".encode()).hexdigest()
        assert stored == previous
    assert sql(small_run, "SELECT count(*) FROM trail_files") == [(6,)]
    first, second, third = small_run.runs()["results_sha256"]
    assert first == second != third
    assert small_run.show("linepack_pipes", run=1)["from_pressure_bara"].max() == 50


def runs_with_rows(project, table):
    return [run for (run,) in sql(project, f"SELECT DISTINCT run FROM {table}")]


@pytest.mark.slow
def test_a_rerun_stores_only_its_results_and_what_changed(small_run):
    small_run.compute()
    small_run.change("pressures.csv", "11-09 07:00,A,50", "11-09 07:00,A,51")
    small_run.compute()
    assert runs_with_rows(small_run, "pipes") == runs_with_rows(small_run, "temperatures") == [1]
    assert runs_with_rows(small_run, "pressures") == runs_with_rows(small_run, "linepack_states") == [1, 3]
    assert runs_with_rows(small_run, "linepack_pipes") == [1, 2, 3]
    assert sql(small_run, "SELECT stored_with FROM trail_tables WHERE table_name = 'pressures'") == [(1,), (1,), (3,)]
    keys = {"gas_day": "2026-11-09", "pipe": "P1"}
    readings = [small_run.explain("linepack_pipes.from_pressure_bara", keys, run=run).source for run in (1, 2, 3)]
    assert [(each["row"], each["written"]) for each in readings] == [(26, "50"), (26, "50"), (26, "51")]
    assert compliance.verify(small_run.folder).passed


@pytest.mark.parametrize(
    "damage", ["UPDATE pipes SET length_km = 1", "UPDATE trail_entries SET body = substr(body, 2)"]
)
def test_a_rerun_does_not_rest_on_damaged_rows(small_run, damage):
    small_run.tamper(damage)
    small_run.compute()
    assert small_run.show("pipes", run=2)["length_km"].to_list() == [50, 20]
    assert runs_with_rows(small_run, "pipes") == [1, 2]


def test_damage_to_shared_rows_is_named_in_every_run_that_rests_on_them(small_run):
    small_run.compute()
    small_run.tamper("UPDATE pipes SET length_km = 1")
    faults = " ".join(compliance.verify(small_run.folder).faults)
    assert "pipes of run 1 was changed" in faults and "pipes of run 2 was changed" in faults


@pytest.mark.parametrize("statement", ["UPDATE linepack_system SET energy_mwh = 1", "DELETE FROM trail_entries"])
def test_the_trail_is_append_only(small_run, statement):
    with pytest.raises(sqlite3.IntegrityError, match="append-only"):
        sql(small_run, statement)


def test_an_edited_table_is_not_shown_or_reported(small_run):
    sql(small_run, "DROP TRIGGER trail_no_update_linepack_system")
    sql(small_run, "UPDATE linepack_system SET energy_mwh = energy_mwh + 1e-9 WHERE _n = 3")
    for reading in (lambda: small_run.show("linepack_system"), lambda: small_run.report(formats=["html"])):
        with pytest.raises(compliance.TrailError, match="linepack_system of run 1 was changed"):
            reading()


def test_a_failure_while_storing_leaves_nothing(small_run, monkeypatch):
    add_rows = store.Trail.add_rows

    def fail_at_the_findings(trail, run, name, key, encoded):
        if name == "findings":
            raise ZeroDivisionError
        add_rows(trail, run, name, key, encoded)

    monkeypatch.setattr(store.Trail, "add_rows", fail_at_the_findings)
    with pytest.raises(ZeroDivisionError):
        small_run.compute()
    assert sql(small_run, "SELECT run FROM trail_entries") == [(1,)] and runs_with_rows(
        small_run, "linepack_pipes"
    ) == [1]


def test_an_older_format_is_read_untouched_and_migrated_by_the_next_run(small_run, monkeypatch):
    before = (small_run.folder / "audit.sqlite").read_bytes()
    monkeypatch.setattr(schema, "MIGRATIONS", [*schema.MIGRATIONS, lambda db: db.execute("CREATE TABLE trail_new (x)")])
    assert len(small_run.show("linepack_system")) == 30
    assert (small_run.folder / "audit.sqlite").read_bytes() == before
    assert small_run.compute().number == 2
    assert sql(small_run, "PRAGMA user_version") == [(len(schema.MIGRATIONS),)]
    monkeypatch.undo()
    with pytest.raises(compliance.TrailError, match="Install a newer"):
        small_run.compute()


def test_of_a_long_input_the_cited_rows_are_stored(small, monkeypatch):
    monkeypatch.setattr(manifest, "WHOLE_UP_TO_ROWS", 50)
    small.add("pressures.csv", "2026-10-15 07:00,A,50")
    small.compute()
    assert small.tables().filter(table="pressures")["rows_left_out"].item() == 1
    tree = small.explain("linepack_pipes.to_pressure_bara", {"gas_day": "2026-11-30", "pipe": "P2"})
    assert tree.source["row"] == 91
