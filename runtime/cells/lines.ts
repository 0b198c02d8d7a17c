// A failure is stored and shown as one text, so the line that it concerns is written at its start.

export const atLine = (line: number | undefined, message: string): string =>
  line ? `Line ${line}: ${message}` : message;

/** The line that `atLine` wrote into a message, if it did. */
export const lineIn = (message: string | undefined): number | undefined =>
  Number(/^Line (\d+): /.exec(message ?? "")?.[1]) || undefined;
