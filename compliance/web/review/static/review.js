// The pages of a run. They work without it, with one more click. POLL_MILLISECONDS is that of workbench.js.
"use strict";

// Starts the work that a part of the page needs, and puts that part in when it is done. The rest can be read meanwhile.
async function prepare(form) {
  let answer = await fetch(form.action, { method: "POST", body: new URLSearchParams(new FormData(form)) });
  const isAJob = new URL(answer.url).pathname.startsWith("/jobs/");
  if (isAJob) {
    const address = answer.url;
    const link = form.querySelector("[data-progress]");
    link.href = address;
    link.hidden = false;
    const isDone = answer.ok && (await finalState(address)) === "done";
    if (!isDone) {
      // The job's own page says what went wrong.
      location.assign(address);
      return;
    }
    answer = await fetch(address);
  }
  if (!answer.ok) throw new Error(answer.statusText);
  await showPrepared(form, answer);
}

async function finalState(address) {
  let job;
  do {
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    const answer = await fetch(`${address}/state`);
    job = await answer.json();
  } while (!job.ended);
  return job.state;
}

// A page with no part of that name has waited as a whole, and is loaded again.
async function showPrepared(form, answer) {
  const part = form.closest("#prepared");
  const page = new DOMParser().parseFromString(await answer.text(), "text/html");
  const prepared = page.getElementById("prepared");
  if (part && prepared) part.replaceWith(prepared);
  else if (answer.url === location.href.split("#")[0]) location.reload();
  else location.replace(answer.url);
}

// After a failure the button comes back. It sends the form in the plain way, which shows the reason.
function startPreparing(form) {
  showAsBusy(form, true);
  prepare(form).catch(() => showAsBusy(form, false));
}

function showAsBusy(form, isBusy) {
  form.querySelector("button").hidden = isBusy;
  form.querySelector("progress").hidden = !isBusy;
}

// Only the units that the chosen figure can have are offered. None is chosen for the user.
function offerUnits(column) {
  const meaning = column.querySelector("[data-meaning]").selectedOptions[0];
  const fitting = meaning.dataset.units?.split(" ");
  const units = column.querySelector("[data-unit]");
  units.closest(".field").hidden = !fitting;
  for (const option of units.options) {
    // The list has spaces between its names, so a space within a name is written as "_".
    const fits = !fitting || fitting.includes(option.value.replaceAll(" ", "_"));
    const mustStay = option.value === "" || option.selected;
    option.hidden = !fits && !mustStay;
  }
}

document.querySelectorAll("form[data-starts]").forEach(startPreparing);
document.querySelector("a[data-download]")?.click();
for (const column of document.querySelectorAll("fieldset.column")) {
  offerUnits(column);
  column.addEventListener("change", () => offerUnits(column));
}
