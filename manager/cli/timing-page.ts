import { escapeMarkup } from '../../codec/text/markup.ts';
import type { Section } from '../kinds/rule-model.ts';

const STYLE = `
@page { margin: 12mm }
body { font: 9pt/1.25 system-ui, sans-serif; color: #000; background: #fff; max-width: 190mm; margin: 8mm auto }
h1 { font-size: 15pt; margin: 0 0 1mm } h2 { font-size: 10.5pt; margin: 4mm 0 1mm; break-after: avoid }
header { border-bottom: 2px solid; padding-bottom: 2mm } p { margin: .5mm 0; overflow-wrap: anywhere }
main { display: flex; flex-wrap: wrap; column-gap: 6mm } section { flex: auto; break-inside: avoid }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums }
th, td { border: 1px solid #888; padding: .4mm 1.5mm; text-align: center } tr { break-inside: avoid }
thead th { background: #e4e4e4; print-color-adjust: exact } tr > :first-child { text-align: left }
tbody th { font-weight: 500 } tbody tr:nth-child(even) { background: #f5f5f5 }
footer { display: flex; gap: 8mm; margin-top: 12mm; break-inside: avoid } footer span { flex: 1; border-top: 1px solid }
@media print { body { margin: 0 auto } }`;

/** One page that needs nothing else, and has no script. */
export function timingPage(title: string, facts: readonly string[], sections: readonly Section[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${escapeMarkup(title)}</title>
<style>${STYLE}</style>
<header><h1>${escapeMarkup(title)}</h1>${facts.map((fact) => element('p', fact)).join('')}</header>
<main>
${sections.map(sectionOf).join('\n')}
</main>
<footer><span>Checked by</span><span>Approved by</span><span>Date</span></footer>
</html>
`;
}

function sectionOf({ title, grid: [heading, ...lines], note }: Section): string {
  const head = heading.map((cell) => element('th', cell)).join('');
  const body = lines.map((line) => `<tr>${line.map((cell, i) => element(i === 0 ? 'th' : 'td', cell)).join('')}</tr>`);
  const table = `<table><thead><tr>${head}</tr></thead><tbody>\n${body.join('\n')}\n</tbody></table>`;
  return `<section>${element('h2', title)}${table}${note ? element('p', note) : ''}</section>`;
}

function element(tag: string, text: string): string {
  return `<${tag}>${escapeMarkup(text)}</${tag}>`;
}
