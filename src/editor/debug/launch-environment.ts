// Adds the runtime to an environment that another extension keeps, and takes it out again.
export type Variables = Record<string, string>;

const PRELOADS = ['DYLD_INSERT_LIBRARIES', 'LD_PRELOAD'];

/** The added variables alone. The user's own preloads stay, and come first. */
export function afterOwnPreloads(own: Variables = {}, added: Variables): Variables {
  const joined = Object.entries(added).map(([name, value]) => [
    name,
    PRELOADS.includes(name) && own[name] ? `${own[name]}:${value}` : value,
  ]);
  return Object.fromEntries(joined) as Variables;
}

export function withoutRuntime(variables?: Variables): Variables | undefined {
  const isRuntime = (path: string) => /\/runtime\/\w+\/liblldb-zombie\.\w+$/.test(path);
  const listIn = (name: string) => String(variables?.[name] ?? '').split(':');
  if (!PRELOADS.flatMap(listIn).some(isRuntime)) return variables;
  const entries = Object.entries(variables ?? {}).flatMap(([name, value]) => {
    if (!PRELOADS.includes(name)) return name === 'LLDB_ZOMBIE_OPTIONS' ? [] : [[name, value]];
    const others = listIn(name).filter((path) => !isRuntime(path));
    return others.length > 0 ? [[name, others.join(':')]] : [];
  });
  return entries.length > 0 ? (Object.fromEntries(entries) as Variables) : undefined;
}
