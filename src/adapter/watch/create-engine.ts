import { UserError } from '../../core/errors';
import { BreakpointEngine } from '../../engines/breakpoints/engine';
import type { Engine, EngineContext } from '../../engines/engine';
import type { Client } from '../dap/client';
import { buildRuntime } from '../../engines/runtime/build';
import { type EngineChoice, fallBack } from '../../engines/choose';
import { noEngine } from '../../engines/none/engine';
import { RuntimeEngine } from '../../engines/runtime/engine';

/** The note says why this is not the engine that the user might expect. */
export interface CreatedEngine {
  engine: Engine;
  note?: string;
}

export async function createEngine(
  choice: EngineChoice,
  context: EngineContext,
  client: Client,
): Promise<CreatedEngine> {
  if (choice.engine === 'none') return { engine: noEngine(context.platform), note: choice.note };
  if (choice.engine === 'breakpoints') {
    const { problem, fix } = choice.obstacle ?? {};
    const note =
      problem && `${problem} The breakpoint engine is used instead. For the runtime, which sees more: ${fix}`;
    return { engine: new BreakpointEngine(context), note };
  }

  const { compilerPath } = context.options;
  let endProgress: (() => void) | undefined;
  const onCompile = () => (endProgress = client.showProgress("Building LLDB Zombie's runtime (first use only)"));
  try {
    return { engine: new RuntimeEngine(context, await buildRuntime({ ...context, compilerPath, onCompile })) };
  } catch (error) {
    // Only a compiler that is missing or broken has a remedy. A cache or a path that the user got wrong is theirs to mend.
    if (!(error instanceof UserError && error.remedy) || compilerPath || context.options.engine === 'runtime')
      throw error;
    return createEngine(fallBack(error, context), context, client);
  } finally {
    endProgress?.();
  }
}
