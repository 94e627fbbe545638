// What a watch is told of its program, and whom it tells.
import type { CustomEvents } from '../core/protocol';
import type { EngineContext, Facts } from '../engines/engine';

export interface Subject extends Facts {
  /** What the user adds to the environment. */
  env: Record<string, string>;
  /** Folders in the debug information, each with where it is now. */
  sourceMap: [string, string][];
}

export interface Audience extends Pick<EngineContext, 'showProgress'> {
  tell<Name extends keyof CustomEvents>(name: Name, body: CustomEvents[Name]): void;
  print(text: string, place?: { source?: { name: string; path: string }; line?: number }): void;
  warn(problem: unknown): void;
}
