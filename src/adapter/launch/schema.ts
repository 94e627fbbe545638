// JSON-schema properties for a configuration: lldb-dap's own, and ours that are not in OPTIONS.

export type AttributeSchema = { description: string } & Record<string, unknown>;

const text = (description: string): AttributeSchema => ({ type: 'string', description });
const flag = (description: string): AttributeSchema => ({ type: 'boolean', description });
const list = (description: string): AttributeSchema => ({ type: 'array', items: { type: 'string' }, description });

const SHARED: Record<string, AttributeSchema> = {
  lldbDapArgs: list('Arguments for lldbDapPath, as in "xcrun" with ["lldb-dap"].'),
  stopOnEntry: flag('Stop as soon as the program is under the debugger.'),
  initCommands: list('LLDB commands to run as the debugger starts.'),
  preRunCommands: list('LLDB commands to run once the target exists, before the launch or the attach.'),
  postRunCommands: list('LLDB commands to run once the process exists, before it goes on.'),
  stopCommands: list('LLDB commands to run at each stop.'),
  exitCommands: list('LLDB commands to run when the program exits.'),
  terminateCommands: list('LLDB commands to run when debugging ends.'),
  sourcePath: text('The folder that stands for "." in the paths of the debug information.'),
  sourceMap: {
    anyOf: [
      { type: 'array', items: { type: 'array', items: { type: 'string' }, minItems: 2, maxItems: 2 } },
      { type: 'object', additionalProperties: { type: 'string' } },
    ],
    description: 'Folders where the program was built, each with where its source is now. Findings follow it too.',
  },
  debuggerRoot: text("LLDB's working folder, for relative paths in the debug information."),
  targetTriple: text("The target's triple, where the program's file does not tell it."),
  platformName: text("The name of LLDB's platform, where the program's file does not tell it."),
  timeout: { type: 'number', description: 'Seconds to wait for the process to stop after a launch or an attach.' },
  commandEscapePrefix: text('What marks an LLDB command in the debug console. By default a backtick.'),
  customFrameFormat: text("An LLDB format string for a frame's name."),
  customThreadFormat: text("An LLDB format string for a thread's name."),
  displayExtendedBacktrace: flag('Show the extended backtraces that the language provides.'),
  enableAutoVariableSummaries: flag('Make up a summary for a variable that has none.'),
  enableSyntheticChildDebugging: flag('Add the raw contents to a variable that has synthetic children.'),
};

export const LAUNCH_ATTRIBUTES: Record<string, AttributeSchema> = {
  program: text('The program to run: an executable, a script, an .app bundle or an .xctest bundle.'),
  args: list("The program's arguments."),
  cwd: text("The program's working folder."),
  env: {
    anyOf: [
      { type: 'object', additionalProperties: { type: 'string' } },
      { type: 'array', items: { type: 'string' } },
    ],
    description: 'Variables to add to the environment, as an object or as a list of NAME=VALUE.',
  },
  console: {
    type: 'string',
    enum: ['internalConsole', 'integratedTerminal', 'externalTerminal'],
    description: 'Where the program runs. A terminal gives it standard input.',
  },
  runInTerminal: flag('The same as "console": "integratedTerminal".'),
  stdio: {
    type: 'array',
    items: { type: ['string', 'null'] },
    description: 'Files for standard input, output and error. It needs lldb-dap 22.',
  },
  disableASLR: flag('Load the program at the same addresses each time.'),
  disableSTDIO: flag('Give the program no standard input, output or error.'),
  shellExpandArguments: flag('Expand the arguments as a shell would.'),
  detachOnError: flag('Let the program run on if the debugger is lost.'),
  launchCommands: list("LLDB commands that start the program, in place of lldb-dap's own launch."),
  simulator: text(
    'For an app built for a Simulator: the name or UDID of the device. It is booted if need be. By default one that is booted.',
  ),
  device: text('For an app built for a device: its name or identifier. By default the only one that is connected.'),
  ...SHARED,
};

export const ATTACH_ATTRIBUTES: Record<string, AttributeSchema> = {
  pid: { type: ['number', 'string'], description: 'The id of the process to attach to.' },
  program: text('The name or the path of the process to attach to. For a remote target, a local copy of the program.'),
  waitFor: flag('Wait for the next process of that name to start.'),
  'gdb-remote-port': { type: ['number', 'string'], description: 'The port of a gdb-remote server to connect to.' },
  'gdb-remote-hostname': text('The host of that server. By default localhost.'),
  attachCommands: list("LLDB commands that attach, in place of lldb-dap's own attach."),
  coreFile: text('A core file to open. Nothing is watched in it.'),
  ...SHARED,
};
