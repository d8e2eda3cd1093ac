import type { RecordStore } from "./records.js";

/** For a host that keeps nothing. */
export function memoryStore(): RecordStore {
  const topics = new Map<string, Map<string, string>>();
  return {
    readRecords: async (topic) => new Map(topics.get(topic)),
    async writeRecords(topic, changes) {
      const records = topics.get(topic) ?? new Map<string, string>();
      for (const [key, text] of changes) {
        if (text === undefined) records.delete(key);
        else records.set(key, text);
      }
      topics.set(topic, records);
    },
  };
}
