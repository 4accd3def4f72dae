// The package's own kernels, compiled to WebAssembly, and the memory that they work in.
// kernels.json gives each kernel's arguments and each array's layout; tools/browser/compile.py writes both files.

import { download } from "./download.js";

const PAGES = 512; // of 64 kB. The kernels' constants are at the bottom, then comes their stack, and then the arrays
const STACK_TOP = 1 << 20;
const ALIGNMENT = 64;
const [RESULT, EXCEPTION] = [STACK_TOP, STACK_TOP + 32]; // where a kernel leaves them
const GETTERS = {
  f8: "getFloat64",
  i8: "getBigInt64",
  u8: "getBigUint64",
  i4: "getInt32",
  i1: "getInt8",
  b1: "getUint8",
};
const SCALARS = { int: BigInt, float: Number, bool: Number };

// An array of numbers, or of records with named fields.
class Rows {
  constructor(view, address, length, { size, fields }) {
    Object.assign(this, { view, address, length, size, fields });
  }

  get(row, field = "") {
    const [offset, type] = this.fields[field];
    return Number(this.view[GETTERS[type]](this.address + row * this.size + offset, true));
  }

  column(field = "") {
    return Array.from({ length: this.length }, (_, row) => this.get(row, field));
  }

  // As a typed array that shares its memory.
  as(Type) {
    return new Type(this.view.buffer, this.address, (this.length * this.size) / Type.BYTES_PER_ELEMENT);
  }
}

export class Machine {
  static async load() {
    const [code, about] = await Promise.all(["kernels.wasm", "kernels.json"].map(download));
    const memory = new WebAssembly.Memory({ initial: PAGES });
    const env = {
      __linear_memory: memory,
      __stack_pointer: new WebAssembly.Global({ value: "i32", mutable: true }, STACK_TOP),
      __indirect_function_table: new WebAssembly.Table({ initial: 64, element: "anyfunc" }),
      ...Object.fromEntries(["log", "exp", "pow", "sin", "cos"].map((name) => [name, Math[name]])),
    };
    const { instance } = await WebAssembly.instantiate(await code.arrayBuffer(), { env });
    return new Machine(instance.exports, memory, await about.json());
  }

  constructor(kernels, memory, about) {
    Object.assign(this, {
      kernels,
      about,
      view: new DataView(memory.buffer),
      bytes: new Uint8Array(memory.buffer),
    });
    this.top = STACK_TOP + ALIGNMENT;
  }

  // Zeroed.
  allocate(layout, length) {
    const rows = new Rows(this.view, this.top, length, layout);
    this.top += Math.ceil((length * layout.size) / ALIGNMENT) * ALIGNMENT;
    if (this.top > this.bytes.length) throw new Error("out of memory");
    this.bytes.fill(0, rows.address, this.top);
    return rows;
  }

  // An array of the type that a kernel takes as this argument.
  argument(kernel, name, length) {
    return this.allocate(
      this.about.kernels[kernel].find((each) => each.name === name),
      length,
    );
  }

  // Whatever `work` allocates is given back afterwards.
  briefly(work) {
    const { top } = this;
    try {
      return work();
    } finally {
      this.top = top;
    }
  }

  // An array that is not among the values is passed as empty, and a number as 0.
  call(kernel, values) {
    const flat = this.about.kernels[kernel].flatMap(({ name, type, size }) => {
      if (type) return SCALARS[type](values[name] ?? 0);
      const { length, address } = values[name] ?? { length: 0, address: this.top };
      // numba's array: two pointers for Python, the length, an item's size, the data, the shape and the strides
      return [0, 0, BigInt(length), BigInt(size), address, BigInt(length), BigInt(size)];
    });
    if (this.kernels[kernel](RESULT, EXCEPTION, ...flat)) throw new Error(`the kernel ${kernel} failed`);
    return this.view.getFloat64(RESULT, true);
  }
}
