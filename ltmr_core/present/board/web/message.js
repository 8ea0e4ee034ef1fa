// Reads what ltmr_core/present/board/parts.py packs.

const ARRAYS = { uint8: Uint8Array, uint16: Uint16Array, uint32: Uint32Array, int16: Int16Array };

// Kept while other views are open, since the server sends each version once.
const held = {};

/** `page` and every part by its name, or null if a part was lost on the way. */
export function unpack(bytes) {
  const { buffer } = new Uint8Array(bytes); // a copy, which begins at offset 0
  const start = 4 + new DataView(buffer).getUint32(0, true);
  const revive = (_, value) =>
    value?.dtype ? new ARRAYS[value.dtype](buffer, start + value.offset, value.length) : value;
  const { page, versions, parts } = JSON.parse(new TextDecoder().decode(bytes.subarray(4, start)), revive);
  for (const [name, fields] of Object.entries(parts)) {
    if (held[name]?.version !== versions[name]) held[name] = { ...fields, version: versions[name] };
  }
  const isWhole = Object.entries(versions).every(([name, version]) => held[name]?.version === version);
  return isWhole ? { page, ...held } : null;
}
