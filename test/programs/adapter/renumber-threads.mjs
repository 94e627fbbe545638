// Runs the lldb-dap that it is given, and gives each thread an id like those that LLDB gives Swift's tasks.
import { spawn } from 'node:child_process';
import { Buffer } from 'node:buffer';

const TASK_BASE = 0x0f00000000;

function relay(input, output, change) {
  let pending = Buffer.of();
  input.on('data', (data) => {
    pending = Buffer.concat([pending, data]);
    for (;;) {
      const [header, length] = /^Content-Length: (\d+)\r\n\r\n/.exec(pending.toString('latin1', 0, 40)) ?? [];
      if (!header || pending.length < header.length + Number(length)) return;
      const text = pending.toString('utf8', header.length, header.length + Number(length));
      pending = pending.subarray(header.length + Number(length));
      const changed = JSON.stringify(
        JSON.parse(text, (key, value) => {
          if (key === 'threads') return value.map((thread) => ({ ...thread, id: thread.id + change }));
          return key === 'threadId' ? value + change : value;
        }),
      );
      output.write(`Content-Length: ${Buffer.byteLength(changed)}\r\n\r\n${changed}`);
    }
  });
}

const adapter = spawn(process.argv[2], { stdio: ['pipe', 'pipe', 'inherit'] });
relay(process.stdin, adapter.stdin, -TASK_BASE);
relay(adapter.stdout, process.stdout, TASK_BASE);
adapter.on('close', () => process.exit());
