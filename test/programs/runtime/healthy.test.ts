import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { runForReport, runProgram, scratch } from '../../support/programs';
import { buildSnippet, watch } from '../../support/runtime';

const PYTHON = `
import ctypes, subprocess, threading
sums = [0] * 4
def work(n): sums[n] = sum(len(str(list(range(i % 50)))) for i in range(3000))
threads = [threading.Thread(target=work, args=(n,)) for n in range(4)]
[t.start() for t in threads]; [t.join() for t in threads]
libc = ctypes.CDLL("libc.so.6"); libc.strdup.restype = ctypes.c_void_p
copy = ctypes.c_void_p(libc.strdup(b"text")); size = libc.strlen(copy); libc.free(copy)
print(sums, size, subprocess.check_output(["echo", "child"]))`;

const GIT = `export GIT_AUTHOR_DATE='2020-01-01 00:00 +0000' GIT_COMMITTER_DATE='2020-01-01 00:00 +0000'
git init -q a && cd a && for n in 1 2 3; do seq $n 900 >f && git add f && git -c user.name=a -c user.email=a@a commit -qm $n; done
cd .. && git clone -q --no-local a b && cd b && git gc -q && git log --stat`;

const THREADS = `pthread_barrier_t all;
  void *work(void *none) { pthread_barrier_wait(&all); for (int i = 0; i < 200; i++) free(malloc(i * 9)); return strdup("x"); }
  int main(void) {
    pthread_t threads[500]; void *result;
    pthread_barrier_init(&all, NULL, 500);
    for (int i = 0; i < 500; i++) if (pthread_create(&threads[i], NULL, work, NULL)) return 1;
    for (int i = 0; i < 500; i++) pthread_join(threads[i], &result), free(result);
  }`;

const SQL =
  'with recursive n(i) as (select 1 union all select i + 1 from n where i < 30000) select count(distinct hex(i)) from n';

const PROGRAMS: Record<string, () => string[]> = {
  sqlite3: () => ['sqlite3', ':memory:', SQL],
  python3: () => ['/usr/bin/python3', '-c', PYTHON],
  perl: () => ['perl', '-MPOSIX', '-e', 'my %h; $h{$_ % 997} .= $_ for 1..50000; print scalar(keys %h); exit 4'],
  git: () => ['sh', '-c', GIT],
  'g++': () => ['g++', '-O1', '-S', '-o', '-', 'shop.cpp'],
  node: () => [
    process.execPath,
    '-e',
    'require("zlib").gzip("x".repeat(1e6), (_, bytes) => console.log(bytes.length))',
  ],
  plparse: () => ['plparse', 'shop.plist'],
  plser: () => ['plser', 'shop.plist'],
  xmlparse: () => ['xmlparse', 'shop.xml'],
  autogsdoc: () => ['sh', '-c', 'autogsdoc Shop.h 2>/dev/null; grep -c method Shop.gsdoc'],
  '500 threads': () => [buildSnippet(THREADS)],
  'ulimit -v': () => ['sh', '-c', 'ulimit -v 150000; exec sqlite3 :memory: "$0"', SQL],
};

function folderWithInputs() {
  const cwd = scratch();
  writeFileSync(join(cwd, 'shop.cpp'), '#include <vector>\nint count() { return std::vector<int>(3).size(); }\n');
  writeFileSync(join(cwd, 'shop.plist'), '{ name = "Shop"; items = (tea, <0fbd77>, { price = 3; }); }');
  writeFileSync(join(cwd, 'shop.xml'), '<?xml version="1.0"?><shop><item price="3">tea</item></shop>');
  writeFileSync(
    join(cwd, 'Shop.h'),
    '/** A shop. */\n@interface Shop : NSObject\n/** Opens. */\n- (void)open;\n@end\n',
  );
  return { cwd };
}

describe.each([
  ['with no debugger', ['--no-debugger']],
  ['under the debugger', []],
  ['with guard all', ['--no-debugger', '--guard', 'all']],
])('a healthy program %s', (_, flags) => {
  it.each(Object.keys(PROGRAMS))('%s has the same output and exit code as alone, and no finding', async (name) => {
    const [program, ...args] = PROGRAMS[name]();
    const alone = await runProgram(program, args, folderWithInputs());
    const watched = await runForReport(flags, [program, ...args], folderWithInputs());
    expect([watched.report.findings, watched.status, watched.stdout]).toEqual([[], alone.status, alone.stdout]);
  });
});

it('says that a program with its own allocator cannot be watched', async () => {
  const code = `static char pool[1 << 22]; static size_t used;
    void *malloc(size_t size) { return pool + (used += (size + 31) & ~15UL) - ((size + 31) & ~15UL); }
    void free(void *block) {}
    void *calloc(size_t count, size_t size) { return malloc(count * size); }
    void *realloc(void *block, size_t size) { return block ? memmove(malloc(size), block, size) : malloc(size); }
    int main(void) { puts(strdup("own")); }`;
  const result = await watch(buildSnippet(code));
  expect(result).toMatchObject({ stdout: 'own\n', findings: [], notes: expect.stringContaining('own allocator') });
});

it.each(['gcc', 'clang-19'])("leaves a child built with %s's AddressSanitizer to it, and says so", async (compiler) => {
  const code =
    'int main(int count, char **args) { char *block = malloc(8); puts(args[1]); fflush(stdout); free(block); return block[0]; }';
  const result = await watch([
    'sh',
    '-c',
    '"$0" one; true',
    buildSnippet(code, { compiler, flags: ['-fsanitize=address'] }),
  ]);
  expect(result).toMatchObject({ stdout: 'one\n', findings: [], notes: expect.stringContaining('sanitizer') });
  expect(result.stderr).toContain('heap-use-after-free');
});

it('lets a deeply bound library free what the program allocated', async () => {
  const library = buildSnippet('void drop(void *block) { free(block); }', { flags: ['-shared', '-fPIC'] });
  const code = `#include <dlfcn.h>
    int main(int count, char **paths) { ((void (*)(void *))dlsym(dlopen(paths[1], RTLD_NOW | RTLD_DEEPBIND), "drop"))(malloc(40)); }`;
  expect(await watch([buildSnippet(code), library])).toMatchObject({ findings: [], status: 0 });
});

it('says that the blocks of an allocator library are not all watched', async () => {
  const code = `void *__libc_malloc(size_t); void *own_new(size_t size) { return __libc_malloc(size); }
    void __libc_free(void *); void free(void *block) { __libc_free(block); }`;
  const library = buildSnippet(code, { flags: ['-shared', '-fPIC'] });
  const program = buildSnippet('void *own_new(size_t); int main(void) { free(own_new(8)); }', { flags: [library] });
  expect(await watch(program)).toMatchObject({ findings: [], notes: expect.stringContaining('own allocator') });
});

it("keeps the user's own wrapper of malloc at work, and still watches", async () => {
  const code = `#include <dlfcn.h>
    void *malloc(size_t size) { if (size == 77 && strstr(program_invocation_name, "snippet")) write(1, "wrapped", 7); return ((void *(*)(size_t))dlsym(RTLD_NEXT, "malloc"))(size); }`;
  const env = { LD_PRELOAD: buildSnippet(code, { flags: ['-shared', '-fPIC'] }) };
  const program = buildSnippet('int main(void) { char *block = malloc(77); free(block); return *block; }');
  expect(await watch(program, [], { env })).toMatchObject({ stdout: 'wrapped', findings: [{ size: 77 }] });
});
