// The signatures that `git commit -S` makes with an SSH key, as OpenSSH's PROTOCOL.sshsig has them.
import { createHash } from "node:crypto";
import type { PrivateKey } from "sshpk";

const MAGIC = Buffer.from("SSHSIG");
const VERSION = Buffer.from([0, 0, 0, 1]);
const NAMESPACE = "git";
const ARMOUR = /^-----BEGIN SSH SIGNATURE-----(.*)-----END SSH SIGNATURE-----/s;

/**
 * The format has no room for a remark: OpenSSH leaves its reserved field out of what is signed, and
 * GitHub's library puts it in. But both take two hashes, and git only ever signs with the first.
 */
const GIT_HASH = "sha512";
const MARKED_HASH = "sha256";

export interface SshSignature {
  publicKey: Buffer;
  namespace: string;
  hash: string;
  signature: Buffer;
}

export function signWithSsh(key: PrivateKey, payload: string, isMarked: boolean): string {
  const hash = isMarked ? MARKED_HASH : GIT_HASH;
  const signature = signBytes(key, signedBytes(Buffer.from(payload), hash));
  const fields = pack(key.toPublic().toBuffer("rfc4253"), NAMESPACE, "", hash, signature);
  const text = Buffer.concat([MAGIC, VERSION, fields]).toString("base64");
  const lines = text.match(/.{1,70}/g) ?? [];
  return ["-----BEGIN SSH SIGNATURE-----", ...lines, "-----END SSH SIGNATURE-----"].join("\n");
}

export function isMarkedSshSignature(armour: string): boolean {
  return readSshSignature(armour)?.hash === MARKED_HASH;
}

/** Undefined for a signature of another kind, or a damaged one. */
export function readSshSignature(armour: string): SshSignature | undefined {
  const bytes = Buffer.from(ARMOUR.exec(armour)?.[1] ?? "", "base64");
  const start = Buffer.concat([MAGIC, VERSION]);
  if (!bytes.subarray(0, start.length).equals(start)) return undefined;
  const [publicKey, namespace, , hash, signature] = unpack(bytes.subarray(start.length));
  if (!publicKey || !signature) return undefined;
  return { publicKey, namespace: String(namespace), hash: String(hash), signature };
}

/** What the key itself signs. */
export function signedBytes(payload: Buffer, hash: string): Buffer {
  const digest = createHash(hash).update(payload).digest();
  return Buffer.concat([MAGIC, pack(NAMESPACE, "", hash, digest)]);
}

function signBytes(key: PrivateKey, bytes: Buffer): Buffer {
  // The library's default for RSA is not the one that ssh-keygen uses.
  const signer = key.createSign(key.type === "rsa" ? "sha512" : key.defaultHashAlgorithm());
  signer.update(bytes);
  const signature = signer.sign();
  if (key.type !== "ecdsa") return signature.toBuffer("ssh");
  // The library guesses the curve from the signature's length, and is wrong when that is short.
  return pack(`ecdsa-sha2-${key.curve}`, pack(signature.part.r.data, signature.part.s.data));
}

/** SSH puts each field after its length. */
function pack(...fields: (Buffer | string)[]): Buffer {
  return Buffer.concat(
    fields.flatMap((field) => {
      const length = Buffer.alloc(4);
      length.writeUInt32BE(Buffer.byteLength(field));
      return [length, Buffer.from(field)];
    }),
  );
}

function unpack(bytes: Buffer): Buffer[] {
  const fields: Buffer[] = [];
  for (let start = 4; start <= bytes.length; ) {
    const end = start + bytes.readUInt32BE(start - 4);
    if (end <= bytes.length) fields.push(bytes.subarray(start, end));
    start = end + 4;
  }
  return fields;
}
