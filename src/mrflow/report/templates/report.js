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

// The summary table has a row for each study of one exposure. Those come first, in the same order.
rows.forEach((row, at) => {
  const link = document.createElement("a");
  link.href = `#${studies[at].id}`;
  link.append(...row.cells[0].childNodes);
  row.cells[0].append(link);
});

const texts = studies.map((study) =>
  [study.dataset.search, ...[...study.querySelectorAll(".warning, summary .verdict")].map((warning) => warning.textContent)]
    .join(" ")
    .toLowerCase(),
);

document.querySelector("#filter")?.addEventListener("input", (event) => {
  const wanted = event.target.value.toLowerCase().split(/\s+/);
  const found = texts.map((text) => wanted.every((word) => text.includes(word)));
  found.forEach((shown, at) => (studies[at].hidden = !shown));
  rows.forEach((row, at) => (row.hidden = !found[at]));
  event.target.nextElementSibling.value = `${found.filter(Boolean).length} of ${studies.length} studies`;
});

// A browser shows a point's title late, and never on a touch screen.
for (const figure of document.querySelectorAll(".drawing")) {
  figure.addEventListener("pointerover", ({ target }) => {
    if (target.matches("circle")) figure.querySelector("output").value = target.textContent;
  });
}

addEventListener("hashchange", openLinkedStudy);
openLinkedStudy();

// Numbers sort as numbers, with the missing ones last in either direction.
function compareCells(first, second, direction) {
  if (!("number" in first.dataset)) {
    const [a, b] = [first, second].map((cell) => cell.dataset.key ?? cell.textContent);
    return direction * a.localeCompare(b, undefined, { numeric: true });
  }
  const [a, b] = [first, second].map((cell) => parseFloat(cell.dataset.number));
  return isNaN(a) || isNaN(b) ? isNaN(a) - isNaN(b) : direction * (a - b);
}

for (const body of document.querySelectorAll(".members tbody")) {
  const screen = body.closest(".screen");
  const members = [...body.rows];
  const headings = [...screen.querySelectorAll(".members th")];
  headings.forEach((heading, column) =>
    heading.addEventListener("click", () => {
      const direction = heading.ariaSort === "ascending" ? -1 : 1;
      headings.forEach((other) => (other.ariaSort = null));
      heading.ariaSort = direction > 0 ? "ascending" : "descending";
      members.sort((a, b) => compareCells(a.cells[column], b.cells[column], direction));
      body.replaceChildren(...members);
    }),
  );
  const [search, verdict] = ["input", "select"].map((name) => screen.querySelector(name));
  function filter() {
    const wanted = search.value.toLowerCase().split(/\s+/);
    for (const row of members) {
      const own = row.cells[1].textContent;
      const text = `${row.cells[0].dataset.key} ${own} ${row.lastElementChild.textContent}`.toLowerCase();
      row.hidden = !wanted.every((word) => text.includes(word)) || ![own, ""].includes(verdict.value);
    }
    const shown = members.filter((row) => !row.hidden).length;
    screen.querySelector("output").value = `${shown} of ${members.length} pairs`;
  }
  for (const control of [search, verdict]) control.addEventListener("input", filter);
}
