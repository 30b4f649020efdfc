const inherited = { ...process.env };
let adopted: string[] = [];

/**
 * Puts the editor's settings and secrets where the command line finds its own, in place of those of
 * the last call. A job or a server thread that starts now takes a copy.
 */
export function adoptVariables(variables: Record<string, string> = {}): void {
  for (const name of adopted) {
    if (name in inherited) process.env[name] = inherited[name];
    else Reflect.deleteProperty(process.env, name);
  }
  Object.assign(process.env, variables);
  adopted = Object.keys(variables);
}
