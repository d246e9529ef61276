// Figures in words, as the rest of the report writes them.

function figure(value, digits = 3) {
  const rounding =
    Math.abs(value) >= 10 ** (digits - 1)
      ? { maximumFractionDigits: 0 }
      : { maximumSignificantDigits: digits };
  return value.toLocaleString("en-GB", rounding);
}

function duration(seconds) {
  if (seconds > 0 && seconds < 1) return `${figure(seconds * 1000)} ms`;
  if (seconds < 119.5) return `${figure(seconds)} s`;
  const [count, large, small] =
    seconds < 3599.5 ? [Math.round(seconds), "min", "s"] : [Math.round(seconds / 60), "h", "min"];
  const rest = count % 60 ? ` ${count % 60} ${small}` : "";
  return `${figure(Math.floor(count / 60))} ${large}${rest}`;
}

// To the second, where `duration` stops at minutes.
function exactDuration(seconds) {
  const whole = Math.round(seconds);
  return seconds < 3599.5 ? duration(seconds) : `${duration(whole - (whole % 60))} ${whole % 60} s`;
}

const ENERGY_UNITS = Object.entries({ MJ: 1e6, kJ: 1e3, J: 1, mJ: 1e-3, µJ: 1e-6, nJ: 1e-9 });

function joules(energyJ, digits = 3) {
  const [unit, worth] = ENERGY_UNITS.find(([, each]) => energyJ >= each) ?? ["J", 1];
  return `${figure(energyJ / worth, digits)} ${unit}`;
}

const percent = (share) => `${Math.floor(100 * share + 1e-4)} %`;
const counted = (count, noun) => `${figure(count)} ${noun}${count === 1 ? "" : "s"}`;

// Ids tend to differ at their ends, or in a number, so those stay.
function shortened(text, most) {
  const [letters, tail] = [[...text], Math.floor(most / 3)];
  if (letters.length <= most) return text;
  const [, before, number, after] = text.match(/^(.*?)(\d{1,8})(\D*)$/s) ?? [];
  if (number && before.length + number.length > most - tail - 1 && number.length + after.length > tail) {
    const head = [...before].slice(0, Math.max(0, most - number.length - 2)).join("");
    return `${head}${head === before ? "" : "…"}${number}${after && "…"}`;
  }
  letters.splice(most - tail - 1, letters.length - most + 1, "…");
  return letters.join("");
}

// Strings become text nodes, so that a name from a file is never read as markup.
function element(name, properties = {}, ...children) {
  const made = Object.assign(document.createElement(name), properties);
  made.append(...children);
  return made;
}

const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
