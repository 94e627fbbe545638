// Writes a folder of crash reports that are as large as a real app's: 12 threads of 20 frames, and 200 images in a .crash file.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const BUGS_IN_INBOX = 25;
const [THREADS, FRAMES, IMAGES, IMAGES_IN_USE, IMAGE_SIZE] = [12, 20, 200, 16, 0x100000];

const times = <T>(count: number, make: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => make(index));
const hex = (value: number, digits = 0): string => `0x${value.toString(16).padStart(digits, '0')}`;

/** Each run has its own addresses. */
function crashOf(run: number) {
  const images = times(IMAGES, (index) => {
    const name = ['libobjc.A.dylib', 'Shop'][index] ?? `libsystem_part${index}.dylib`;
    const path = `${index === 1 ? '/private/var/containers/Bundle/Application/Shop.app' : '/usr/lib'}/${name}`;
    return { name, path, base: 0x100000000 + run * 0x4000 + index * IMAGE_SIZE, uuid: String(index).padStart(32, '0') };
  });
  const threads = times(THREADS, (thread) =>
    times(FRAMES, (depth) => {
      const imageIndex = thread === 0 && depth < 2 ? depth : 2 + ((thread + depth) % (IMAGES_IN_USE - 2));
      const names = ['objc_msgSend', `-[Screen${run % BUGS_IN_INBOX} reloadOrders:]`];
      const symbol = names[imageIndex] ?? `-[NSRunLoop(NSRunLoop) runMode${depth}:beforeDate:]`;
      const imageOffset = 0x1000 + depth * 0x124;
      return { symbol, imageIndex, imageOffset, image: images[imageIndex] ?? { name: '', base: 0 } };
    }),
  );
  return { images, threads, pid: 400 + run, fault: `KERN_INVALID_ADDRESS at ${hex(0xd41c07a90 + run * 16, 16)}` };
}

type BenchCrash = ReturnType<typeof crashOf>;

function frameLines(frames: BenchCrash['threads'][number]): string[] {
  return frames.map(({ symbol, image, imageOffset }, depth) => {
    return `${String(depth).padEnd(4)}${image.name.padEnd(30)}\t${hex(image.base + imageOffset, 16)} ${symbol} + 16`;
  });
}

function asText({ images, threads, pid, fault }: BenchCrash): string {
  return [
    `Process:             Shop [${pid}]\nCode Type:           ARM-64 (Native)\nOS Version:          iPhone OS 17.2 (21C62)\n`,
    `Exception Type:  EXC_BAD_ACCESS (SIGSEGV)\nException Subtype: ${fault}\nTriggered by Thread:  0`,
    ...threads.flatMap((frames, number) => [`\nThread ${number}${number ? '' : ' Crashed'}:`, ...frameLines(frames)]),
    '\nBinary Images:',
    ...images.map(
      ({ name, path, base, uuid }) => `${hex(base)} - ${hex(base + IMAGE_SIZE - 1)} ${name} arm64e  <${uuid}> ${path}`,
    ),
    '\nEOF\n',
  ].join('\n');
}

function asJson({ images, threads, pid, fault }: BenchCrash): string {
  const body = {
    procName: 'Shop',
    pid,
    exception: { type: 'EXC_BAD_ACCESS', signal: 'SIGSEGV', subtype: fault },
    threads: threads.map((frames, number) => ({
      triggered: number === 0,
      frames: frames.map(({ symbol, imageIndex, imageOffset }) => ({
        imageOffset,
        symbol,
        symbolLocation: 16,
        imageIndex,
      })),
    })),
    usedImages: images.slice(0, IMAGES_IN_USE),
  };
  const fields = Object.entries(body).map(([key, value]) => `  "${key}" : ${JSON.stringify(value)}`);
  return `{"app_name":"Shop","bug_type":"309"}\n{\n${fields.join(',\n')}\n}\n`;
}

function asCrashlytics({ threads, fault }: BenchCrash): string {
  const title = (number: number): string =>
    number ? `\ncom.example.worker${number}` : 'Crashed: com.apple.main-thread';
  return [
    `EXC_BAD_ACCESS ${fault}`,
    ...threads.flatMap((frames, number) => [title(number), ...frameLines(frames)]),
  ].join('\n');
}

/** A third each are .crash files, .ips files and Crashlytics' stacks. Gives their size in bytes. */
export function writeInbox(folder: string, reports: number): number {
  mkdirSync(folder);
  let bytes = 0;
  for (let run = 0; run < reports; run++) {
    const text = ([asText, asJson][run % 3] ?? asCrashlytics)(crashOf(run));
    writeFileSync(join(folder, `Shop-${run}.txt`), text);
    bytes += text.length;
  }
  return bytes;
}
