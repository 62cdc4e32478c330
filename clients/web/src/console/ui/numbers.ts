// Numbers as people type and read them.

/** Takes a decimal point or comma. Undefined for anything else, thousands separators included. */
export function parseNumber(text: string): number | undefined {
  const plain = text.trim().replace('−', '-').replace(',', '.');
  const value = Number(plain);
  return /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(plain) && Number.isFinite(value)
    ? value
    : undefined;
}

export function formatNumber(value: number, decimals = 4): string {
  const small = Math.abs(value) < 10 ** -decimals && Math.abs(value) > 1e-9;
  return String(Number(small ? value.toPrecision(2) : value.toFixed(decimals)));
}

export function formatMilliseconds(seconds: number | null | undefined): string {
  return seconds == null ? '–' : `${(seconds * 1000).toFixed(seconds < 0.01 ? 1 : 0)} ms`;
}

export function formatAge(seconds: number): string {
  if (seconds < 1.5) {
    return 'just now';
  }
  if (seconds < 90) {
    return `${Math.round(seconds)} s ago`;
  }
  return seconds < 5400
    ? `${Math.round(seconds / 60)} min ago`
    : `${Math.round(seconds / 3600)} h ago`;
}
