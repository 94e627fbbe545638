import { expect, test } from 'vitest';
import { hex } from '../../../src/core/finding';
import { NOTICES } from '../../../src/core/notices';
import { traceableFill } from '../../../src/core/poison';
import { evidenceBuilder } from '../../support/evidence';

const { findings } = evidenceBuilder();
const FREED = hex(traceableFill('freed', 0x12345678));
const LOAD = '488b4010';
const VALUES = { type: 'Photo', selector: 'size', address: '0x1234', signal: 'SIGILL' };
const zombie = { start: '0x7000', size: 16, state: 'zombie', className: 'Photo' };
const fault = (more: object) => ({ type: 'fault', fault: { signal: 'SIGSEGV', registers: {}, ...more } });

// `used` and `freedTwice` have no twin here: the analysis knows more there, and says the block's size and the access.
test.each([
  ['message', { type: 'message', address: '0x7000', selector: 'size', blocks: [zombie] }],
  ['written', { type: 'damage', address: '0x7000', length: 4, foundAt: 'exit' }],
  ['followed', fault({ code: 0x80, instruction: LOAD, registers: { rip: '0x400000', rax: FREED } })],
  ['passedToFree', { type: 'bad-free', address: FREED }],
  ['invalidFree', { type: 'bad-free', address: '0x1234' }],
  ['overflow', fault({ stackOverflow: true })],
  ['crash', fault({ signal: 'SIGILL' })],
])("the notice '%s' is what the analysis says from the same facts", (name, incident) => {
  const notice = NOTICES[name].replace(/\{(\w+)\}/g, (_, key) => VALUES[key]);
  expect(findings(incident)[0].message.replace(/ \(0x7000\)$/, '')).toBe(notice);
});
