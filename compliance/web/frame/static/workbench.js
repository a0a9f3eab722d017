// What every page shares. The pages work without it.
"use strict";

const POLL_MILLISECONDS = 400;
const RETRY_MILLISECONDS = 2000;
const BUSY_MILLISECONDS = 3000;

async function followJob(section) {
  const address = section.dataset.job;
  let job;
  try {
    const answer = await fetch(`${address}/state`);
    job = answer.ok && !answer.redirected ? await answer.json() : { ended: true };
  } catch {
    // The server may be out of reach for a moment.
    setTimeout(followJob, RETRY_MILLISECONDS, section);
    return;
  }
  if (job.ended) {
    location.reload();
    return;
  }
  const stages = section.querySelector("[data-stages]");
  for (const stage of job.stages.slice(stages.children.length)) {
    stages.appendChild(document.createElement("li")).textContent = stage;
  }
  section.querySelector("[data-seconds]").textContent = job.seconds;
  section.querySelector("[data-waiting]").hidden = job.state !== "waiting";
  setTimeout(followJob, POLL_MILLISECONDS, section);
}

// Files that are dropped anywhere on a `.drop` go into its file field. With `data-send`, the form is then sent.
function acceptDrops(zone) {
  const field = zone.querySelector("input[type=file]");
  zone.addEventListener("dragover", (event) => {
    event.preventDefault();
    zone.classList.add("over");
  });
  zone.addEventListener("dragleave", () => zone.classList.remove("over"));
  zone.addEventListener("drop", (event) => {
    event.preventDefault();
    zone.classList.remove("over");
    field.files = event.dataTransfer.files;
    if ("send" in zone.dataset && field.files.length) field.form.requestSubmit();
  });
}

// A double click must not enter a row, or store a run, twice.
function sendOnce(event) {
  const form = event.target;
  if (form.method !== "post" || event.defaultPrevented) return;
  if (form.getAttribute("aria-busy")) {
    event.preventDefault();
    return;
  }
  form.setAttribute("aria-busy", "true");
  // A form that answers with a download stays on the screen.
  setTimeout(() => form.removeAttribute("aria-busy"), BUSY_MILLISECONDS);
}

document.querySelectorAll("[data-job]").forEach(followJob);
document.querySelectorAll(".drop").forEach(acceptDrops);
document.addEventListener("submit", sendOnce);
