// Write and read ZIP files. Python could, but a learner must get their work out even if it never starts.

const TABLE = Uint32Array.from({ length: 256 }, (_, n) => {
  for (let bit = 0; bit < 8; bit++) n = n & 1 ? 0xedb88320 ^ (n >>> 1) : n >>> 1;
  return n;
});
const [LOCAL, CENTRAL, END] = [0x04034b50, 0x02014b50, 0x06054b50];
const [STORED, DEFLATED, UTF8_NAMES] = [0, 8, 0x800];

export function crc32(bytes) {
  let crc = ~0;
  for (let i = 0; i < bytes.length; i++) crc = TABLE[(crc ^ bytes[i]) & 255] ^ (crc >>> 8);
  return ~crc >>> 0;
}

const u16 = (...numbers) => numbers.flatMap((n) => [n & 255, (n >>> 8) & 255]);
const u32 = (...numbers) => numbers.flatMap((n) => u16(n, n >>> 16));

/** Return a Blob that holds `files`, a Map from paths to bytes. */
export function writeZip(files) {
  const now = new Date();
  const time = (now.getHours() << 11) | (now.getMinutes() << 5) | (now.getSeconds() >> 1);
  const date = (Math.max(now.getFullYear() - 1980, 0) << 9) | ((now.getMonth() + 1) << 5) | now.getDate();
  const [body, directory] = [[], []];
  let offset = 0;
  for (const [path, bytes] of files) {
    const name = new TextEncoder().encode(path);
    const about = [
      ...u16(20, UTF8_NAMES, STORED, time, date),
      ...u32(crc32(bytes), bytes.length, bytes.length),
      ...u16(name.length, 0),
    ];
    const header = Uint8Array.from([...u32(LOCAL), ...about, ...name]);
    body.push(header, bytes);
    directory.push(...u32(CENTRAL), ...u16(20), ...about, ...u16(0, 0, 0), ...u32(0, offset), ...name);
    offset += header.length + bytes.length;
  }
  const end = [...u32(END), ...u16(0, 0, files.size, files.size), ...u32(directory.length, offset), ...u16(0)];
  return new Blob([...body, Uint8Array.from([...directory, ...end])], { type: "application/zip" });
}

async function inflate(bytes) {
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate-raw"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

/** Return a Map from paths to bytes. Throw unless every file is whole. */
export async function readZip(bytes) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [short, long] = [(at) => view.getUint16(at, true), (at) => view.getUint32(at, true)];
  let end = bytes.length - 22;
  while (long(end) !== END) end--;
  const files = new Map();
  for (let left = short(end + 10), at = long(end + 16); left > 0; left--) {
    const path = new TextDecoder().decode(bytes.subarray(at + 46, at + 46 + short(at + 28)));
    const header = long(at + 42);
    const start = header + 30 + short(header + 26) + short(header + 28);
    const packed = bytes.slice(start, start + long(at + 20));
    const content = short(at + 10) === DEFLATED ? await inflate(packed) : packed;
    if (long(at) !== CENTRAL || crc32(content) !== long(at + 16)) throw new Error(`${path} is damaged`);
    if (!/[\\/]$/.test(path)) files.set(path.replaceAll("\\", "/"), content);
    at += 46 + short(at + 28) + short(at + 30) + short(at + 32);
  }
  return files;
}
