export interface Account {
  id: number;
  /** As REST spells it: a bot's ends in `[bot]`. */
  login: string;
  type: "User" | "Bot" | "Organization";
  name: string;
  email: string;
  isEmailVerified: boolean;
  /** Armoured public keys, against which the commits of this address are verified. */
  gpgKeys: string[];
  /** Lines of `.pub` files, for the same. */
  sshSigningKeys: string[];
  deleted: boolean;
}

/** Who acts, and who writes pull requests, where a test does not say. */
export const MAINTAINER = "maintainer";
export const CONTRIBUTOR = "contributor";

/** An account exists from the first time that the control API names it. */
export class Accounts {
  readonly #byLogin = new Map<string, Account>();

  find(login: string): Account | undefined {
    const account = this.#byLogin.get(login.toLowerCase());
    return account?.deleted ? undefined : account;
  }

  get(login: string, type: Account["type"] = login.endsWith("[bot]") ? "Bot" : "User"): Account {
    let account = this.#byLogin.get(login.toLowerCase());
    if (!account) {
      const id = 1001 + this.#byLogin.size;
      const email = `${id}+${login}@users.noreply.github.com`;
      account = {
        id,
        login,
        type,
        name: login,
        email,
        isEmailVerified: true,
        gpgKeys: [],
        sshSigningKeys: [],
        deleted: false,
      };
      this.#byLogin.set(login.toLowerCase(), account);
    }
    return account;
  }

  withEmail(email: string): Account | undefined {
    return [...this.#byLogin.values()].find((one) => !one.deleted && sameName(one.email, email));
  }

  /** REST shows a deleted account as "ghost". */
  getOrGhost(login: string): Account {
    const account = this.get(login);
    return account.deleted ? this.get("ghost") : account;
  }
}

export function sameName(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
