// Carries out calls that come over the network. Comlink would let the caller read, set and construct anything that
// can be reached from the session, so only its methods, and those of its fields, can be called here.

/** A method that the object's class, or one that it extends, defines. What all objects have is none. */
function methodOf(owner: object, name: string): ((...args: unknown[]) => unknown) | undefined {
  const isOwnOrCommon = Object.hasOwn(owner, name) || name in Object.prototype;
  const value: unknown = isOwnOrCommon ? undefined : Reflect.get(owner, name);
  return typeof value === "function" ? (value as (...args: unknown[]) => unknown) : undefined;
}

/** Calls `session.method` or `session.field.method`, and throws for any other path. */
export async function invoke(session: object, path: string[], args: unknown[]): Promise<unknown> {
  const [first, second] = path;
  const field: unknown = path.length === 2 && Object.hasOwn(session, first) && Reflect.get(session, first);
  const owner = path.length === 1 ? session : field;
  const method = typeof owner === "object" && owner && methodOf(owner, second ?? first);
  if (!method) throw new Error(`The engine has no method ${path.join(".")}.`);
  return method.apply(owner, args);
}
