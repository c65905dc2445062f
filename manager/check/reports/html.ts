import { VERSION } from '../../../host/version.ts';
import type { CheckReport, Finding, TestResult } from '../../conformance/model.ts';
import { escapeMarkup } from '../../../codec/text/markup.ts';
import { byteLines, summaryOf } from './text.ts';

const STYLE = `
:root { color-scheme: light dark; --pass: #17753a; --fail: #c0262d; --warn: #9a6200; --skip: #667; --rule: #8884 }
body { font: 15px/1.45 system-ui, sans-serif; max-width: 62rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.5rem; margin-bottom: .5rem } h2 { font-size: 1.15rem; margin-top: 2rem } h3 { font-size: 1rem }
dl { display: grid; grid-template-columns: max-content 1fr; gap: .15rem 1rem } dt, small { opacity: .7 }
dd { margin: 0; overflow-wrap: anywhere }
table { border-collapse: collapse; width: 100% }
th, td { text-align: left; vertical-align: top; padding: .4rem .6rem .4rem 0; border-bottom: 1px solid var(--rule) }
b { color: #fff; border-radius: .25rem; padding: .1rem .45rem; font-size: .8em; print-color-adjust: exact }
.pass { background: var(--pass) } .fail { background: var(--fail) } .warn { background: var(--warn) } .skip { background: var(--skip) }
pre { font-size: 12.5px; background: #8881; border: 1px solid var(--rule); padding: .5rem; overflow-x: auto }
p { overflow-wrap: anywhere } tr, pre { break-inside: avoid }`;

/** One page that needs nothing else, and has no script. */
export function htmlReport(report: CheckReport): string {
  const { address, kind, description, time, wrote, ok, tests } = report;
  const facts = {
    Device: description ? `${kind}: ${description}` : kind,
    Result: summaryOf(report),
    Mode: wrote ? 'with writing' : 'read-only',
    Begun: time,
    Program: `ntcip-kit ${VERSION}`,
  };
  const flawed = tests.filter(({ findings }) => findings.length > 0);
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>NTCIP check of ${escapeMarkup(address)}</title>
<style>${STYLE}</style>
<h1>${badge(ok ? 'pass' : 'fail')} NTCIP check of ${escapeMarkup(address)}</h1>
<dl>${Object.entries(facts).map(fact).join('')}</dl>
<table>
<tr><th>Result<th>Test<th>Rule from
${tests.map(row).join('\n')}
</table>
${flawed.length > 0 ? '<h2>Findings</h2>' : ''}
${flawed.map(section).join('\n')}
</html>
`;
}

function fact([name, value]: [string, string]): string {
  return `<dt>${name}<dd>${escapeMarkup(value)}`;
}

function badge(status: string): string {
  return `<b class="${status}">${status.toUpperCase()}</b>`;
}

function row({ id, title, source, status, note, findings }: TestResult): string {
  const name = findings.length > 0 ? `<a href="#${id}">${escapeMarkup(title)}</a>` : escapeMarkup(title);
  const detail = escapeMarkup(note ? `${id}: ${note}` : id);
  return `<tr><td>${badge(status)}<td>${name}<br><small>${detail}</small><td>${escapeMarkup(source)}`;
}

function section({ id, title, status, findings, omitted }: TestResult): string {
  const more = omitted > 0 ? `<p>And ${omitted} more.</p>` : '';
  return `<h3 id="${id}">${badge(status)} ${escapeMarkup(title)}</h3>\n${findings.map(paragraph).join('\n')}${more}`;
}

function paragraph(finding: Finding): string {
  const bytes = byteLines(finding).join('\n');
  return `<p>${escapeMarkup(finding.text)}</p>${bytes && `<pre>${bytes}</pre>`}`;
}
