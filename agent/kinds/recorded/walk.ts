import { SNMP_TAG } from '../../../codec/ntcip/snmp/message.ts';
import type { MibObject, Oid } from '../../../mibs/model.ts';
import { guessHint, undoHint } from './display-hint.ts';
import { badRecording, type Collector, excerpt, oidOf, type Tagged } from './recording.ts';
import { endOfLine, NULL_VALUE, numberOf, octetsOf, trimBlanks } from './values.ts';
import { printedValue, wraps } from './walk-values.ts';

/** The start of a line of `snmpwalk -On`. */
export const WALK_LINE = /^[ \t]*((?:\.?[0-2]|iso)\.[\d.]+)[ \t]+=(?: |$)/;

const NO_VALUE = /^(No Such (Object|Instance)|No more variables)/;
const WRONG_TYPE = /^(Wrong Type \(should be [^)]{1,40}\)|Variable has bad type): ?/;
const TYPE = /^([A-Za-z][\w -]{1,20}):(?: |$)/;
const END_OF_WALK = /^End of MIB\s*$/;
const FAILURE =
  /^(Timeout: No Response|Error in packet|Error: OID not increasing|Reason: \(|Failed object: |snmp(bulk)?walk: )/;
const PROMPT = /^(PS )?[A-Z]:\\[^>]*>/;

export function readWalk(text: string, collector: Collector, objectAt: (oid: Oid) => MibObject | undefined): void {
  new WalkReader(text, collector, objectAt).read();
}

/** Reads the output of `snmpwalk -On`, in which a value may run over several lines. */
class WalkReader {
  readonly #text: string;
  readonly #collector: Collector;
  readonly #objectAt: (oid: Oid) => MibObject | undefined;
  /** The end of what has been read, which between values is the end of a line. */
  #end = -1;
  #typed = false;

  constructor(text: string, collector: Collector, objectAt: (oid: Oid) => MibObject | undefined) {
    this.#text = text;
    this.#collector = collector;
    this.#objectAt = objectAt;
  }

  read(): void {
    const text = this.#text;
    const collector = this.#collector;
    let begun = false;
    while (this.#end + 1 < text.length) {
      const start = this.#end + 1;
      this.#end = endOfLine(text, start);
      const line = text.slice(start, this.#end);
      const head = WALK_LINE.exec(line);
      if (head) {
        begun = true;
        const tagged = this.#value(head[1], start + head[0].length);
        if (tagged) collector.add(head[1], tagged);
      } else if (FAILURE.test(line)) collector.warn('the walk failed here, so the recording may not be whole');
      else if (!/^\s*(#|$)/.test(line) && !END_OF_WALK.test(line) && !PROMPT.test(line)) {
        if (begun) throw badRecording(`expected OID = TYPE: VALUE, not ${excerpt(line)}`);
        collector.warn('text before the first value is passed over');
      }
      for (let at = start; at <= this.#end; at = endOfLine(text, at) + 1) collector.line++;
    }
    if (!this.#typed) throw badRecording('no value has a type; walk with -On, and without -Oq or -OQ');
  }

  #value(oid: string, from: number): Tagged | undefined {
    const start = from + (WRONG_TYPE.exec(this.#text.slice(from, this.#end))?.[0].length ?? 0);
    const rest = this.#text.slice(start, this.#end).trimEnd();
    // -Ot prints TimeTicks bare.
    if (/^\d+( |$)/.test(rest)) return numberOf(SNMP_TAG.TimeTicks, rest.split(' ', 1)[0]);
    if (rest === '""') return { tag: SNMP_TAG['OCTET STRING'], value: octetsOf('') };
    if (rest === 'NULL') return NULL_VALUE;
    if (NO_VALUE.test(rest)) return undefined;
    const type = TYPE.exec(rest);
    if (!type) throw badRecording(`${excerpt(rest)} has no type; walk with -On, and without -Oq or -OQ`);
    this.#typed = true;
    const valueAt = Math.min(start + type[1].length + 2, this.#end);
    if (type[1].toUpperCase() === 'STRING') {
      return { tag: SNMP_TAG['OCTET STRING'], value: octetsOf(this.#quoted(valueAt) ?? this.#unquoted(oid, valueAt)) };
    }
    if (wraps(type[1])) this.#takeLinesWhile((line) => /^\s*[0-9A-F]{2}(\s|$)/i.test(line));
    return printedValue(type[1], trimBlanks(this.#text.slice(valueAt, this.#end)));
  }

  /** Undefined for a DisplayString that merely begins with a quotation mark. */
  #quoted(from: number): string | undefined {
    const text = this.#text;
    if (text[from] !== '"') return undefined;
    let close = from + 1;
    while (close < text.length && text[close] !== '"') close += text[close] === '\\' ? 2 : 1;
    const end = endOfLine(text, close);
    if (close >= text.length) throw badRecording('the string is not closed; the file may have been cut short');
    if (text.slice(close + 1, end).trim() !== '') return undefined;
    this.#end = end;
    return text.slice(from + 1, close).replace(/\\(["\\])/g, '$1');
  }

  #unquoted(oid: string, from: number): string {
    this.#takeLinesWhile((line) => ![WALK_LINE, END_OF_WALK, FAILURE, PROMPT].some((pattern) => pattern.test(line)));
    const printed = this.#text.slice(from, this.#end);
    const object = this.#objectAt(oidOf(oid));
    const units = object?.units === undefined ? undefined : ` ${object.units}`;
    const text = units && printed.endsWith(units) ? printed.slice(0, -units.length) : printed;
    if (units && /^".*"$/s.test(text)) return text.slice(1, -1).replace(/\\(["\\])/g, '$1');
    const hint = object?.syntax.displayHint;
    if (hint !== undefined) {
      const octets = undoHint(hint, text);
      if (octets === undefined)
        this.#collector.warn('a string does not follow its DISPLAY-HINT, and is served as text');
      return octets ?? text;
    }
    const guess = object?.syntax.convention === 'DisplayString' ? undefined : guessHint(text);
    const octets = guess === undefined ? undefined : undoHint(guess, text);
    if (octets !== undefined) this.#collector.warn('text in the form of an address or a date is served as its octets');
    return octets ?? text;
  }

  #takeLinesWhile(belongs: (line: string) => boolean): void {
    while (this.#end + 1 < this.#text.length) {
      const end = endOfLine(this.#text, this.#end + 1);
      if (!belongs(this.#text.slice(this.#end + 1, end))) return;
      this.#end = end;
    }
  }
}
