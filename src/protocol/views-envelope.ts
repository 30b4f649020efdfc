type Path = string[];

/**
 * VS Code carries a webview's messages as JSON, which turns NaN and the infinities into null. They
 * travel beside the message instead of inside it, so no value of the user's can pass for one.
 */
export interface Envelope<Message> {
  message: Message;
  nonFinite: [path: Path, value: string][];
}

export function seal<Message>(message: Message): Envelope<Message> {
  const nonFinite: Envelope<Message>['nonFinite'] = [];
  const path: Path = [];
  const visit = (value: unknown): void => {
    if (typeof value === 'number' && !Number.isFinite(value)) {
      nonFinite.push([[...path], String(value)]);
    }
    // VS Code carries typed arrays as bytes.
    if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return;
    for (const [key, member] of Object.entries(value)) {
      path.push(key);
      visit(member);
      path.pop();
    }
  };
  visit({ message });
  return { message, nonFinite };
}

export function unseal<Message>(envelope: Envelope<Message>): Message {
  for (const [path, value] of envelope.nonFinite) {
    const holder = path
      .slice(0, -1)
      .reduce<object>((parent, key) => Reflect.get(parent, key) as object, envelope);
    Reflect.set(holder, path.at(-1) ?? '', Number(value));
  }
  return envelope.message;
}
