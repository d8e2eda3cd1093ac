import { decodeKeyText } from "./decode.js";

const ARMOUR = /-----BEGIN\s+PGP\s[A-Z\s]+-----(.*?)-----END\s+PGP\s/gs;
/** A header's value ends with its line, or else, where spaces stand for line ends, at two spaces. */
const HEADER = /\b[A-Z][\w-]*: (?:[^\n]*\n|.*? {2})/g;
const CHECKSUM = /\s=[A-Za-z\d+/]{4}\s*$/;

/**
 * The OpenPGP packets in a text or a file, however it was pasted or saved: binary, armoured, with
 * `\n` or spaces for line ends, or as base64. OpenPGP.js reads only well-formed armour.
 */
export function packetsIn(source: string | Uint8Array): Buffer {
  const bytes = Buffer.from(source);
  if (isPacket(bytes)) return bytes;
  const text = decodeKeyText(bytes);
  const decoded = Buffer.from(text, "base64");
  return fromArmour(text) ?? fromArmour(decodeKeyText(decoded)) ?? decoded;
}

/** The first byte of a secret or public key's packet, in the old and the new format. */
function isPacket([first = 0]: Buffer): boolean {
  return (first >= 0x94 && first <= 0x9a) || first === 0xc5 || first === 0xc6;
}

function fromArmour(text: string): Buffer | undefined {
  const blocks = [...text.matchAll(ARMOUR)].map(([, body = ""]) =>
    Buffer.from(body.replace(HEADER, "").replace(CHECKSUM, ""), "base64"),
  );
  return blocks.length > 0 ? Buffer.concat(blocks) : undefined;
}
