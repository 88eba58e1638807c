// Sorts the table by a heading, and filters it. The page is complete without this.
const body = document.querySelector("tbody");
const rows = [...body.rows];
const headings = [...document.querySelectorAll("th")];
const collator = new Intl.Collator("en", { numeric: true });

function compare(left, right) {
  if (left.dataset.rank === undefined) {
    return collator.compare(left.textContent, right.textContent);
  }
  return left.dataset.rank - right.dataset.rank || left.dataset.seconds - right.dataset.seconds;
}

headings.forEach((heading, column) => {
  heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    headings.forEach((other) => other.removeAttribute("aria-sort"));
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort((left, right) => sign * compare(left.cells[column], right.cells[column]));
    rows.forEach((row) => body.append(row));
  });
});

document.querySelector("input").addEventListener("input", (event) => {
  const words = event.target.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = [...row.cells].map((cell) => cell.textContent.toLowerCase()).join(" ");
    row.hidden = !words.every((word) => text.includes(word));
  }
});
