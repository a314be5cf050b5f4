import js from "@eslint/js";

export default [
  { ignores: ["target/", ".venv/"] },
  js.configs.recommended,
  {
    rules: {
      // tsc checks names, and knows the globals of browsers and of Node.
      "no-undef": "off",
      eqeqeq: "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Users' text must stay text: build nodes with el().",
        })),
      ],
    },
  },
];
