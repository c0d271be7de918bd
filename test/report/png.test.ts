import { expect, test } from "vitest";
import { svgToPng } from "../../src/report/pictures/png";

test("a line that runs a billion pixels off the picture is drawn as a steep one is", async () => {
  const picture = (far: number) =>
    svgToPng(
      '<svg xmlns="http://www.w3.org/2000/svg" width="200" height="200">' +
        '<clipPath id="c"><rect width="190" height="190"/></clipPath><g clip-path="url(#c)">' +
        `<path d="M10,150L170,150L180,${far}" stroke="blue" fill="none"/></g></svg>`,
      2,
    );
  expect(await picture(-1.1e9)).toEqual(await picture(-1e5));
});
