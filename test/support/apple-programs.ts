// Real Mach-O programs that do nothing, for the steps that come before a launch.
import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { scratch, writeSource } from './programs';

export function machO(target: string, flags: string[] = [], output = join(scratch(), 'Viewer')) {
  const source = writeSource('main.c', 'int main(void) { return 0; }');
  mkdirSync(dirname(output), { recursive: true });
  execFileSync('clang-19', ['-target', target, '-fuse-ld=lld', '-nostdlib', '-w', source, '-o', output, ...flags]);
  return output;
}

export function bundle(target: string, executable: string, plist: string) {
  const app = join(scratch(), 'My App.app');
  machO(target, [], join(app, executable));
  const keys =
    '<key>CFBundleExecutable</key>\n<string>Viewer</string><key>CFBundleIdentifier</key><string>org.example.viewer</string>';
  writeFileSync(join(app, plist), `<plist><dict>${keys}</dict></plist>`);
  return app;
}
