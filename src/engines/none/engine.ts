import type { Evidence } from '../../core/evidence';
import { hex } from '../../core/finding';
import type { Platform } from '../../core/platform';
import type { Engine } from '../engine';

/** Watches nothing, for a program with a sanitizer of its own and for a core file. Crashes are still reported. */
export function noEngine(platform: Platform): Engine {
  const nothing = () => Promise.resolve();
  const empty: Evidence = { platform, modules: [], stacks: {}, incidents: [], limits: [] };
  return {
    name: 'none',
    // LeakSanitizer needs ptrace for itself, and fails a healthy program at exit when a debugger has it.
    environment: (current) => ({ LSAN_OPTIONS: [current['LSAN_OPTIONS'], 'detect_leaks=0'].filter(Boolean).join(':') }),
    start: nothing,
    examineStop: () => Promise.resolve({ type: 'foreign' }),
    evidence: () => Promise.resolve([]),
    poll: () => Promise.resolve({}),
    deadValues: () => Promise.resolve([]),
    query: (address) => Promise.resolve({ ...empty, query: { address: hex(address), blocks: [] } }),
    setToggles: nothing,
    notes: () => Promise.resolve([]),
    detach: nothing,
    dispose: () => {},
  };
}
