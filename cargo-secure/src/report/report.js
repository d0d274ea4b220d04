const search = document.querySelector('input');
const rows = [...document.querySelectorAll('tbody tr')];

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const row of rows) {
    const text = `${row.cells[0].textContent} ${row.cells[1].textContent}`.toLowerCase();
    row.hidden = !words.every((word) => text.includes(word));
  }
  document.querySelector('output').value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
}

search.addEventListener('input', filter);
filter();
