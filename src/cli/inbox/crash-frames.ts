// Names the frames of someone else's crash report, from the binaries and dSYMs that have the same UUIDs.
import type { Crash, CrashThread, PlacedFrame } from '../../core/decode/crash';
import type { Evidence, Location } from '../../core/evidence';
import { hex } from '../../core/finding';
import { isSystemCode } from '../../formats/decode/stack/system-code';
import { imagesUnder } from '../../symbols/locate';
import { lookUp, type SymbolOptions } from '../../symbols/look-up';

function missingNote({ module = 'A binary', image }: PlacedFrame): string {
  const uuid = image?.uuid.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12})$/, '$1-$2-$3-$4-$5').toUpperCase();
  return `No file in --symbols has the UUID of ${module}, ${uuid}, so its frames are as the report has them. Give the dSYM of that build.`;
}

const NO_UUIDS =
  'A report gives no UUID for its binaries, so --symbols cannot name its frames. Ask for the whole file, with its Binary Images.';
const NO_TOOL = 'No tool could read the debug information, so there are no lines. Install llvm-symbolizer or LLDB.';

/** Changes the crashes' frames in place, with one run of a tool for them all. Gives notes on what it could not name. */
export async function nameFrames(crashes: Crash[], options: SymbolOptions): Promise<string[]> {
  const images = new Map(imagesUnder(options.symbolFolders ?? []).map((image) => [image.buildId, image]));
  const evidence: Evidence = { platform: {}, modules: [], stacks: {}, incidents: [], limits: [] };
  const notes = new Set<string>();
  const places = new Map<PlacedFrame, Location>();
  const threads = crashes.flatMap((crash) => crash.threads);

  for (const thread of threads) {
    for (const [index, { frame }] of thread.frames.entries()) {
      if (frame.file) continue;
      const image = frame.image && images.get(frame.image.uuid);
      if (!frame.image || !image) {
        if (frame.module && !frame.library && !frame.function) notes.add(frame.image ? missingNote(frame) : NO_UUIDS);
        continue;
      }
      let module = evidence.modules.findIndex(({ buildId }) => buildId === image.buildId);
      if (module < 0)
        module = evidence.modules.push({ path: image.path, slide: '0x0', buildId: image.buildId, app: true }) - 1;
      // A return address stands for the call before it. A sanitizer has already stepped back.
      const isReturnAddress = (index > 0 || thread.headless === true) && !frame.image.isCall;
      const offset = Math.max(0, frame.image.offset - Number(isReturnAddress));
      const location = { address: hex(BigInt(image.base ?? 0) + BigInt(offset)), module };
      evidence.stacks[places.size] = { frames: [location], exact: true };
      places.set(frame, location);
    }
  }
  const { symbols, modules } = await lookUp(evidence, options, false);
  if (modules.some(({ noTool }) => noTool)) notes.add(NO_TOOL);

  const named = (placed: CrashThread['frames'][number]): CrashThread['frames'] => {
    const location = places.get(placed.frame);
    const found = location ? symbols.framesAt(location, false).filter((frame) => frame.function) : [];
    if (found.length === 0) return [placed];
    return found.map(({ function: name, file, line }) => {
      const frame = { ...placed.frame, function: name, ...(file && line && { file, line }) };
      return { ...placed, frame: isSystemCode(frame) ? { ...frame, library: true } : frame };
    });
  };
  for (const thread of threads) thread.frames = thread.frames.flatMap(named);
  return [...notes];
}
