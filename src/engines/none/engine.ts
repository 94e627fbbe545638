import type { Evidence } from '../../core/evidence';
import { hex } from '../../core/finding';
import type { Engine, EngineContext } from '../engine';
import { addGnustepMarker } from '../gnustep-marker';

/** Watches nothing, where no engine can or should. Crashes are still reported. */
export function noEngine(context: EngineContext): Engine {
  const { platform } = context;
  const nothing = () => Promise.resolve();
  const empty: Evidence = { platform, modules: [], stacks: {}, incidents: [], limits: [] };
  return {
    name: 'none',
    // LeakSanitizer needs ptrace for itself, and fails a healthy program at exit when a debugger has it.
    environment: (current) => ({ LSAN_OPTIONS: [current['LSAN_OPTIONS'], 'detect_leaks=0'].filter(Boolean).join(':') }),
    start: () => addGnustepMarker(context),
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
