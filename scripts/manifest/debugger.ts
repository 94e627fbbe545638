import { ATTACH_ATTRIBUTES, LAUNCH_ATTRIBUTES } from '../../src/adapter/launch/schema';
import { commandId, DEBUG_TYPE, SOURCE_LANGUAGES } from '../../src/editor/names';
import { OPTION_ATTRIBUTES } from './options';

// A snippet that starts with ^ is inserted as it is, so that ${workspaceFolder} can stand beside a placeholder.
const PROGRAM = '^"\\${workspaceFolder}/${1:program}"';

const snippet = (label: string, description: string, body: object): object => ({
  label: `LLDB Zombie: ${label}`,
  description,
  body: { name: `${label} with Zombies`, type: DEBUG_TYPE, ...body },
});

export const DEBUGGER = {
  type: DEBUG_TYPE,
  label: 'LLDB Zombie',
  languages: SOURCE_LANGUAGES,
  // Converted configurations spell it in these three ways.
  variables: Object.fromEntries(
    ['pickProcess', 'PickProcess', 'pickMyProcess'].map((name) => [name, commandId('pickProcess')]),
  ),
  configurationAttributes: {
    launch: { properties: { ...LAUNCH_ATTRIBUTES, ...OPTION_ATTRIBUTES } },
    attach: { properties: { ...ATTACH_ATTRIBUTES, ...OPTION_ATTRIBUTES } },
  },
  initialConfigurations: [
    { name: 'Launch with Zombies', type: DEBUG_TYPE, request: 'launch', program: '${workspaceFolder}/program' },
  ],
  configurationSnippets: [
    snippet('Launch', 'Run a program, and stop when it touches a dead object or freed memory.', {
      request: 'launch',
      program: PROGRAM,
      args: [],
    }),
    snippet('Attach', 'Watch a program that is already running.', {
      request: 'attach',
      pid: '^"\\${command:pickProcess}"',
    }),
    snippet('Connect', 'Watch a program behind a gdb-remote server.', {
      request: 'attach',
      program: PROGRAM,
      'gdb-remote-port': 1234,
    }),
  ],
};
