// Protobuf, driven by the server's own descriptors, so that the page needs no generated code.
// Fields have their JSON names, an enum is the lower-case end of its value's name, and integers are numbers.

const [DOUBLE, BOOL, STRING, MESSAGE, BYTES, ENUM] = [1, 8, 9, 11, 12, 14];
const REPEATED = 3;
const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const encoder = new TextEncoder();

/** Calls `visit(number, value)` for each field: a number for a varint, and bytes for anything else. */
function scan(bytes, visit) {
  let at = 0;
  const varint = () => {
    let value = 0;
    for (let scale = 1; ; scale *= 128) {
      const byte = bytes[at++];
      value += (byte & 127) * scale;
      if (!(byte & 128)) return value;
    }
  };
  while (at < bytes.length) {
    const tag = varint();
    const wire = tag & 7;
    if (wire === 0) {
      visit(tag >>> 3, varint());
    } else {
      const length = wire === 2 ? varint() : wire === 1 ? 8 : 4;
      visit(tag >>> 3, bytes.subarray(at, (at += length)));
    }
  }
}

/** Every value of one field, in a message whose type is not known. */
export function all(bytes, wanted) {
  const values = [];
  scan(bytes, (number, value) => number === wanted && values.push(value));
  return values;
}

const one = (bytes, number) => all(bytes, number)[0];
const text = (bytes, number) => decoder.decode(one(bytes, number));

export class Schema {
  /** By full name: each message's fields by number, and each enum's names by number. */
  types = new Map();
  /** By the RPC's own name. */
  methods = new Map();

  constructor(fileDescriptorSet) {
    for (const file of all(fileDescriptorSet, 1)) {
      const scope = text(file, 2);
      this.#declare(`.${scope}`, all(file, 4), all(file, 5));
      for (const service of all(file, 6)) {
        for (const method of all(service, 2)) {
          const [name, input, output] = [1, 2, 3].map((number) => text(method, number));
          const owner = text(service, 1);
          this.methods.set(name, { name, service: owner, path: `${scope}.${owner}/${name}`, input, output });
        }
      }
    }
  }

  #declare(scope, messages, enums) {
    for (const message of messages) {
      const name = `${scope}.${text(message, 1)}`;
      const fields = all(message, 2).map((field) => ({
        name: text(field, 1).replace(/_(.)/g, (_, letter) => letter.toUpperCase()),
        number: one(field, 3),
        repeated: one(field, 4) === REPEATED,
        kind: one(field, 5),
        type: text(field, 6),
        optional: one(field, 9) !== undefined,
      }));
      this.types.set(name, new Map(fields.map((field) => [field.number, field])));
      this.#declare(name, all(message, 3), all(message, 4));
    }
    for (const declaration of enums) {
      const values = all(declaration, 2);
      const prefix = text(values[0], 1).lastIndexOf('_') + 1;
      const names = values.map((value) => [one(value, 2) ?? 0, text(value, 1).slice(prefix).toLowerCase()]);
      this.types.set(`${scope}.${text(declaration, 1)}`, new Map(names));
    }
  }

  /** Each with a `shape`: `string`, `bool`, `number`, or the name of its message or enum. */
  fields(type) {
    const shape = ({ kind, type }) => type.split('.').pop() || { [STRING]: 'string', [BOOL]: 'bool' }[kind];
    return [...this.types.get(type).values()].map((field) => ({ ...field, shape: shape(field) ?? 'number' }));
  }

  decode(type, bytes) {
    const fields = this.types.get(type);
    const message = {};
    for (const field of fields.values()) {
      if (field.repeated) message[field.name] = [];
      else if (!field.optional && field.kind !== MESSAGE) message[field.name] = this.#value(field);
    }
    scan(bytes, (number, raw) => {
      const field = fields.get(number);
      if (field?.repeated) message[field.name].push(this.#value(field, raw));
      else if (field) message[field.name] = this.#value(field, raw);
    });
    return message;
  }

  #value({ kind, type }, raw) {
    switch (kind) {
      case STRING: return raw ? decoder.decode(raw) : '';
      case MESSAGE: return this.decode(type, raw);
      case ENUM: return this.types.get(type).get(raw ?? 0) ?? 'unknown';
      case BOOL: return Boolean(raw);
      case DOUBLE: return raw ? new DataView(raw.buffer, raw.byteOffset).getFloat64(0, true) : 0;
      default: return raw ?? 0;
    }
  }

  /** The page sends no negative or fractional number, and no enum. */
  encode(type, message) {
    const out = [];
    const varint = (value) => {
      for (; value > 127; value = Math.floor(value / 128)) out.push((value % 128) | 128);
      out.push(value);
    };
    for (const { name, number, kind, type: inner, repeated } of this.types.get(type).values()) {
      if (message[name] === undefined) continue;
      for (const value of repeated ? message[name] : [message[name]]) {
        if (kind === STRING || kind === MESSAGE || kind === BYTES) {
          const bytes = kind === MESSAGE ? this.encode(inner, value) : encoder.encode(value);
          varint(number * 8 + 2);
          varint(bytes.length);
          for (const byte of bytes) out.push(byte);
        } else {
          varint(number * 8);
          varint(Number(value));
        }
      }
    }
    return Uint8Array.from(out);
  }
}
