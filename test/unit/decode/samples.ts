import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Decoder } from '../../../src/formats/decode/decoder';
import { decodeBytes } from '../../../src/formats/decode/text/encoding';

const read = (name: string) => readFileSync(join(__dirname, 'fixtures', name), 'utf8');

export const DEVICE_CRASH = read('device.crash');
export const MAC_CRASH = read('mac.crash');
export const DEVICE_IPS = read('device.ips');
export const LOG = read('shop.log');
export const TRANSLATED = `-----\nTranslated Report (Full Report Below)\n-----\n\n${DEVICE_CRASH}\n-----\nFull Report\n-----\n\n${DEVICE_IPS}`;
export const SAMPLES = { DEVICE_CRASH, MAC_CRASH, DEVICE_IPS, TRANSLATED, LOG };
export const PASTED = Object.fromEntries(
  readdirSync(join(__dirname, 'fixtures/pasted')).map((name) => [name, read(`pasted/${name}`)]),
);

export async function decodeChunks(bytes: Uint8Array, size = bytes.length || 1) {
  const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
    bytes.subarray(n * size, (n + 1) * size),
  );
  const decoder = new Decoder();
  for await (const text of decodeBytes(chunks)) decoder.write(text);
  return decoder.end();
}

export const withoutOrigins = (report) => ({
  ...report,
  findings: report.findings.map((finding) => ({ ...finding, origin: undefined })),
});
