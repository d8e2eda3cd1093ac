import { isUtf8 } from "node:buffer";

// Git's file names are bytes. In a name that is not UTF-8, each byte above 127 becomes a lone
// surrogate, so that every name is an ordinary string and none is changed on the way back.
const ESCAPE_BASE = 0xdc00;
const ESCAPED_BYTE = /([\udc80-\udcff])/u;

export function decodePath(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return bytes
    .toString("latin1")
    .split("/")
    .map((name) => decodeName(Buffer.from(name, "latin1")))
    .join("/");
}

function decodeName(bytes: Buffer): string {
  if (isUtf8(bytes)) return bytes.toString();
  return [...bytes]
    .map((byte) => String.fromCharCode(byte < 0x80 ? byte : ESCAPE_BASE + byte))
    .join("");
}

export function encodePath(path: string): Buffer {
  if (isUtf8Path(path)) return Buffer.from(path);
  const parts = path.split(ESCAPED_BYTE);
  return Buffer.concat(
    parts.map((part, index) =>
      index % 2 ? Buffer.of(part.charCodeAt(0) - ESCAPE_BASE) : Buffer.from(part),
    ),
  );
}

export function isUtf8Path(path: string): boolean {
  return !ESCAPED_BYTE.test(path);
}

export function joinPath(directory: string, name: string): string {
  return directory ? `${directory}/${name}` : name;
}

export function baseName(path: string): string {
  return path.slice(path.lastIndexOf("/") + 1);
}

/** The directory that holds a path; the root is the empty string. */
export function parentOf(path: string): string {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0));
}

/** Every directory above a path, nearest first, the root last. */
export function ancestorsOf(path: string): string[] {
  return path ? [parentOf(path), ...ancestorsOf(parentOf(path))] : [];
}
