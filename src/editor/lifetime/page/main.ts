// The Lifetime page. It runs in the webview.
import '@vscode-elements/elements/dist/vscode-checkbox/index.js';
import '@vscode-elements/elements/dist/vscode-textfield/index.js';
import type { Frame } from '../../../core/finding';
import { nameOf, placeOf } from '../../../core/frames';
import type { FromPage, Lifetime, Remark, ToPage } from '../model';
import { Chart } from './chart';
import { classes, html } from './dom';
import './style.css';
import { Table } from './table';
import { describeEvent, frameOf, type TableRow, type TableState } from './table-rows';

/** A table this short needs no filter. */
const FEW_EVENTS = 6;

const editor = acquireVsCodeApi();
const tell = (message: FromPage): void => editor.postMessage(message);
const open = (frame: Frame): void => void (frame.file && tell({ type: 'open', frame }));

const state: TableState = { filter: '', showBalanced: false, expanded: new Set() };
let shown: { lifetime: Lifetime; table: Table } | undefined;

function editElements({ fix, diff }: NonNullable<Remark['edit']>): HTMLElement[] {
  const tags = { '-': 'del', '+': 'ins', ' ': 'span' } as const;
  const preview = html('button', { class: 'place-link' }, 'Preview Fix');
  preview.addEventListener('click', () => tell({ type: 'preview', fix }));
  const lines = diff.map(({ sign, line, text }) => html(tags[sign], {}, `${line} ${sign} ${text}`));
  return [preview, html('code', { class: 'diff' }, ...lines)];
}

function remarkElement({ label, text, frame, blame, edit }: Remark): HTMLElement {
  const link = frame?.file ? html('button', { class: 'place-link' }, placeOf(frame)) : undefined;
  link?.addEventListener('click', () => frame && open(frame));
  const subject = frame ? [nameOf(frame), ...(link ? [' at ', link] : []), ' '] : [];
  const parts = [...subject, text, ...(edit ? [' ', ...editElements(edit)] : [])];
  return html('p', { class: classes('remark', blame && 'blame') }, html('b', {}, label), ' ', ...parts);
}

function controls({ events }: Lifetime, table: Table): HTMLElement {
  const filter = html('vscode-textfield', {
    placeholder: 'Filter',
    'aria-label': 'Filter the events',
    value: state.filter,
  });
  filter.addEventListener('input', () => {
    state.filter = filter.value;
    table.update();
  });
  const balanced = html('vscode-checkbox', { label: 'Balanced pairs' });
  balanced.checked = state.showBalanced;
  balanced.addEventListener('change', () => {
    state.showBalanced = balanced.checked;
    table.update();
  });
  return html('div', { class: 'controls' }, filter, events.some((event) => event.balanced) && balanced);
}

function columnTitles(hasCounts: boolean): HTMLElement {
  const titles = { twisty: '', event: 'Event', number: hasCounts ? 'Count' : '', name: 'Function', place: 'Place' };
  const cells = Object.entries(titles).map(([className, title]) => html('span', { class: className }, title));
  return html('div', { class: 'row titles', 'aria-hidden': true }, ...cells);
}

function show(lifetime: Lifetime): void {
  const { heading, facts, remarks, events, notes, reportNotes } = lifetime;
  if (heading !== shown?.lifetime.heading) {
    state.filter = '';
    state.expanded = new Set(events.length === 1 ? [0] : []);
    window.scrollTo(0, 0);
  }
  const openRow = (row: TableRow): void => open(frameOf(lifetime, row));
  const select = (index: number): void => {
    chart.select(index, describeEvent(lifetime, index));
    table.select(index);
  };
  const chart = new Chart(events, select, (event) => openRow({ event }));
  const table = new Table(lifetime, state, select, openRow);
  const hasLife = events.some(({ kind }) => kind === 'alloc' || kind === 'retain');
  const hasCounts = events.some(({ count }) => count !== undefined);
  const tableParts = [
    (events.length > FEW_EVENTS || events.some(({ balanced }) => balanced)) && controls(lifetime, table),
    columnTitles(hasCounts),
    table.element,
  ];
  document.body.replaceChildren(
    html(
      'header',
      {},
      html('p', {}, html('b', { role: 'heading' }, heading), ' ', html('span', { class: 'faint' }, facts)),
      ...remarks.map(remarkElement),
    ),
    html('div', { class: 'notes' }, ...notes.map((note) => html('p', {}, note))),
    html(
      'main',
      { class: classes(hasCounts && 'counted') },
      hasLife && chart.element,
      ...(events.length > 0 ? tableParts : []),
    ),
    html('footer', { class: 'notes' }, ...reportNotes.map((note) => html('p', {}, note))),
  );
  table.update();
  shown = { lifetime, table };
}

window.addEventListener('message', ({ data }: MessageEvent<ToPage>) => {
  if ('text' in data) document.body.replaceChildren(html('p', { class: 'faint' }, data.text));
  else if (JSON.stringify(data.lifetime) !== JSON.stringify(shown?.lifetime) || !shown?.table.element.isConnected)
    show(data.lifetime);
});
for (const type of ['scroll', 'resize']) window.addEventListener(type, () => shown?.table.draw());
tell({ type: 'ready' });
