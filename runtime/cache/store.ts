import * as z from "zod/mini";

const messageSchema = z.object({ level: z.enum(["note", "warning", "log"]), text: z.string() });

/** What is known of a result without reading it. */
export const recordSchema = z.object({
  key: z.string().check(z.regex(/^[0-9a-f]{64}$/)),
  node: z.string(),
  type: z.string(),
  version: z.number(),
  params: z.record(z.string(), z.unknown()),
  /** For each input, "key.port" of what it was given. */
  inputs: z.record(z.string(), z.array(z.string())),
  files: z.array(z.object({ name: z.string(), size: z.number(), sha256: z.string() })),
  /** A line about each output: its shape, axes and units. */
  summaries: z.record(z.string(), z.string()),
  messages: z.array(messageSchema),
  ms: z.number(),
  created: z.number(),
  used: z.number(),
  /** Came with a bundle, or was made from something that did. Such a result is never stored. */
  borrowed: z.optional(z.boolean()),
  /** Set if the result exists part by part. Each part has a record of its own, and this one has no chunks. */
  division: z.optional(z.object({ kind: z.literal("division"), axis: z.string(), count: z.number() })),
  /** Set for a part of a result: its index, and the number of parts. */
  part: z.optional(z.object({ index: z.number(), of: z.number() })),
  /** The JSON of the graph that was running. Parts, light results and the records of release 1 have none. */
  graph: z.optional(z.string()),
  /** Set for a point of a sweep, whose parameters are not those that its graph shows. */
  swept: z.optional(z.boolean()),
  /** Size and checksum of each chunk. A light result has none. */
  chunks: z.array(z.object({ bytes: z.number(), checksum: z.string() })),
});

export type Message = z.infer<typeof messageSchema>;
export type ResultRecord = z.infer<typeof recordSchema>;

export const RECORD_BYTES = 1024;

export const storedBytes = ({ chunks, graph = "" }: ResultRecord): number =>
  chunks.reduce((sum, { bytes }) => sum + bytes, RECORD_BYTES + graph.length);

export const asRecord = (value: unknown): ResultRecord | undefined => recordSchema.safeParse(value).data;

export interface Usage {
  key: string;
  bytes: number;
  used: number;
}

/** Where results outlive the process. A write is all or nothing. Whatever comes back is checked by the cache. */
export interface Store {
  record(key: string): Promise<ResultRecord | "damaged" | undefined>;
  chunks(record: ResultRecord): Promise<Uint8Array[]>;
  write(record: ResultRecord, chunks: Uint8Array[]): Promise<void>;
  touch(key: string, used: number): Promise<void>;
  remove(keys: string[]): Promise<void>;
  list(): Promise<ResultRecord[]>;
  /** For a store that can tell this much sooner than it can list its records. */
  usage?(): Promise<Usage[]>;
  /** Whether an error of `write` means that the storage is full. */
  isFull(error: unknown): boolean;
}
