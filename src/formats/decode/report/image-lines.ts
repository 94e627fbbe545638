import { type CrashThread, placeInImage } from '../../../core/decode/crash';
import { lastIndexWhere } from './sorted';
import { isSystemModule } from '../stack/system-code';

export interface Image {
  start: bigint;
  end: bigint;
  path?: string;
  uuid?: string;
}

/** '0x100004000 - 0x100007fff Shop arm64 <uuid> /path'. */
export function readImageLine(line: string): Image | undefined {
  const [, start, end] = /^ *(0x[\da-f]{1,16}) ?- *(0x[\da-f]{1,16}|\?{3}) /i.exec(line) ?? [];
  if (!start || !end) return undefined;
  const path = / (\/.*|\?{3})$/.exec(line)?.[1];
  const uuid = /<([\da-f-]{32,36})>/i.exec(line)?.[1];
  return { start: BigInt(start), end: BigInt(end === '???' ? start : end), path, uuid };
}

function imageAt(sorted: Image[], address: bigint): Image | undefined {
  const image = sorted[lastIndexWhere(sorted, ({ start }) => start <= address)];
  return image && address <= image.end ? image : undefined;
}

/** Gives each frame its place in its image, whose path settles whether it is the system's. Says whether every frame's image was listed. */
export function markSystemFrames(threads: CrashThread[], images: Image[]): boolean {
  const sorted = images.filter(({ start }) => start > 0n).sort((a, b) => Number(a.start - b.start));
  let allPlaced = true;
  for (const { frame } of threads.flatMap(({ frames }) => frames)) {
    const image = frame.module && frame.pc ? imageAt(sorted, BigInt(frame.pc)) : undefined;
    if (frame.module && !image) allPlaced = false;
    if (!image || !frame.pc) continue;
    if (isSystemModule(frame.module, image.path)) frame.library = true;
    else delete frame.library;
    if (image.uuid) frame.image = placeInImage(image.uuid, BigInt(frame.pc) - image.start);
  }
  return allPlaced;
}
