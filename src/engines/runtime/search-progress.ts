import type { EngineContext } from '../engine';
import type { RuntimeSession } from './session';

const INTERVAL_MS = 100;

/** Shows a progress that can be cancelled whenever the runtime searches for holders. Gives the way to stop that. */
export function showHolderSearches(session: RuntimeSession, context: EngineContext): () => void {
  let endProgress: (() => void) | undefined;
  const update = (isSearching: boolean) => {
    if (isSearching) {
      endProgress ??= context.showProgress('Searching for what holds the address', () => session.cancelHolderSearch());
    } else {
      endProgress?.();
      endProgress = undefined;
    }
  };
  const timer = setInterval(() => update(session.status().searchingForHolders), INTERVAL_MS);
  return () => {
    clearInterval(timer);
    update(false);
  };
}
