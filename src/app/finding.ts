/** One line of `backporter doctor`. Unless all is well, the message ends with the remedy. */
export interface Finding {
  check: string;
  status: "ok" | "warn" | "fail";
  message: string;
}

export function ok(check: string, message: string): Finding {
  return { check, status: "ok", message };
}

export function warn(check: string, message: string): Finding {
  return { check, status: "warn", message };
}

export function fail(check: string, message: string): Finding {
  return { check, status: "fail", message };
}
