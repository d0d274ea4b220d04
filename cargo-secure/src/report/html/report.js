const [search, role, output] = ['input', 'select', 'output'].map((name) => document.querySelector(name));
// More rows than this are left in closed modules, so that typing stays quick.
const MAX_OPENED = 200;

const lists = [...document.querySelectorAll('tbody')].map((body) => {
  const box = body.closest('details');
  const program = body.closest('.program');
  const title = program ? `${box.querySelector(':scope > summary code')?.textContent ?? ''}::` : '';
  const rows = [...body.rows].map((element) => {
    const cells = [...element.cells].slice(0, program ? 2 : undefined);
    return { element, text: (title + cells.map((cell) => cell.textContent).join(' ')).toLowerCase() };
  });
  return { box, program, rows, wasOpen: box?.open };
});
const profiles = new Map([...document.querySelectorAll('.program')].map((one) => [one, JSON.parse(one.dataset.profiles)]));

// What the chosen role gets. One that a program never names gets what any user does.
function answerOf(program, element) {
  const [columns, all] = profiles.get(program);
  const index = columns.indexOf(role.value);
  return all[element.dataset.profile].find((group) => group[2].includes(index < 0 ? 1 : index));
}

function show(row, answer) {
  row.chosen?.remove();
  if (!answer) return;
  const [access, condition] = answer;
  const make = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });
  row.chosen = make('p', 'chosen', '');
  row.chosen.append(make('b', access, access), ` ${role.selectedOptions[0].text} `, make('code', '', condition));
  row.element.cells[2].prepend(row.chosen);
}

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  let [shown, total] = [0, 0];
  for (const list of lists) {
    const byRole = list.program && role.value;
    list.left = 0;
    for (const row of list.rows) {
      const answer = byRole && answerOf(list.program, row.element);
      if (list.program && row.role !== role.value) show(row, answer);
      row.role = role.value;
      const fits = (!byRole || answer) && words.every((word) => row.text.includes(word));
      row.element.hidden = !fits;
      if (fits) list.left += 1;
    }
    if (list.program) [shown, total] = [shown + list.left, total + list.rows.length];
  }
  for (const { box, program, rows, left, wasOpen } of lists.filter((list) => list.box)) {
    box.querySelector('.count').textContent = left < rows.length ? `${left} of ${rows.length}` : left;
    if (program) box.hidden = left === 0;
    box.open = program ? shown <= MAX_OPENED : wasOpen || left <= MAX_OPENED;
  }
  output.value = `${shown} of ${total}`;
}

search.addEventListener('input', filter);
role.addEventListener('change', () => {
  filter();
  document.querySelector('.program')?.scrollIntoView();
});
addEventListener('beforeprint', () => document.querySelectorAll('details:not(.rule)').forEach((box) => { box.open = true; }));
filter();
