const studies = [...document.querySelectorAll(".study")];
const rows = [...document.querySelectorAll("table.results tbody tr")];

function openLinkedStudy() {
  const study = studies.find((study) => `#${study.id}` === location.hash);
  if (study) {
    study.hidden = false;
    study.open = true;
    study.scrollIntoView();
  }
}

// The summary table has one row for each study, in the same order.
rows.forEach((row, at) => {
  const link = document.createElement("a");
  link.href = `#${studies[at].id}`;
  link.append(...row.cells[0].childNodes);
  row.cells[0].append(link);
});

const texts = studies.map((study) =>
  [study.dataset.search, ...[...study.querySelectorAll(".warning")].map((warning) => warning.textContent)]
    .join(" ")
    .toLowerCase(),
);

document.querySelector("input")?.addEventListener("input", (event) => {
  const wanted = event.target.value.toLowerCase().split(/\s+/);
  const found = texts.map((text) => wanted.every((word) => text.includes(word)));
  found.forEach((shown, at) => (rows[at].hidden = studies[at].hidden = !shown));
  document.querySelector("output").value = `${found.filter(Boolean).length} of ${studies.length} studies`;
});

addEventListener("hashchange", openLinkedStudy);
openLinkedStudy();
