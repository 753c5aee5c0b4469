import { DatabaseSync } from 'node:sqlite';

/** The part of a Durable Object's storage that Weir uses, on Node's SQLite, for tests that need a fake clock. */
export function durableStorage() {
  let database = new DatabaseSync(':memory:');
  const records = new Map();
  const storage = {
    alarm: undefined,
    sql: {
      exec(query, ...bindings) {
        const values = bindings.map((value) => (value instanceof ArrayBuffer ? new Uint8Array(value) : value));
        const rows = database
          .prepare(query)
          .all(...values)
          .map((row) => (row.data ? { ...row, data: row.data.slice().buffer } : row));
        return Object.assign(rows, { toArray: () => rows });
      },
    },
    kv: {
      get: (key) => structuredClone(records.get(key)),
      put: (key, value) => records.set(key, structuredClone(value)),
      delete: (key) => records.delete(key),
    },
    transactionSync: (work) => work(),
    async sync() {},
    getAlarm: async () => storage.alarm ?? null,
    async setAlarm(time) {
      storage.alarm = time;
    },
    async deleteAll() {
      database = new DatabaseSync(':memory:');
      records.clear();
      storage.alarm = undefined;
    },
    isEmpty: () => records.size === 0,
  };
  return storage;
}
