import { NOTICES } from '../../src/core/notices';

const ORIGIN = '`npm run generate` writes this file from src/core/notices.ts.';

const named = Object.entries(NOTICES).map(([name, text]) => ({
  name: name.replace(/[A-Z]/g, '_$&').toUpperCase(),
  text,
}));

/** For text_format: an address is a number, and the rest is text that may come from the program. */
const asFormat = (text: string): string => text.replace('{address}', '%x').replace(/\{\w+\}/g, '%p');

export const NOTICES_IN_C = [
  `// ${ORIGIN}\n#pragma once\n\n`,
  ...named.map(({ name, text }) => `#define NOTICE_${name} "${asFormat(text)}"\n`),
].join('');

export const NOTICES_IN_PYTHON = [`"""${ORIGIN}"""\n`, ...named.map(({ name, text }) => `${name} = "${text}"\n`)].join(
  '',
);
