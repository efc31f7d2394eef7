// @ts-check
"use strict";

/**
 * Makes case and accents not count.
 * @param {string} text
 * @returns {string}
 */
const fold = (text) => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();

const finder = /** @type {HTMLElement} */ (document.getElementById("finder"));
const search = /** @type {HTMLInputElement} */ (document.getElementById("search"));
const complaints = /** @type {HTMLInputElement | null} */ (document.getElementById("complaints"));
const shown = /** @type {HTMLOutputElement} */ (document.getElementById("shown"));
const table = /** @type {HTMLTableElement} */ (document.querySelector("#students table"));

// Only a row's student and project count: its reasons name other people too.
const students = Array.from(table.tBodies[0].rows, (row) => ({
  row,
  key: fold(`${row.cells[0].textContent} ${row.cells[1].textContent}`),
}));

/** @returns {void} */
function filter() {
  const terms = fold(search.value).split(/\s+/);
  let count = 0;
  for (const { row, key } of students) {
    const wanted = terms.every((term) => key.includes(term)) &&
      (!complaints?.checked || row.classList.contains("complaint"));
    row.hidden = !wanted;
    count += Number(wanted);
  }
  shown.value = count === students.length ? "" :
    `Showing ${count.toLocaleString("en")} of ${students.length.toLocaleString("en")}`;
}

finder.addEventListener("input", filter);
finder.hidden = false;
