"""Jupyter's own checks of the messaging protocol, with a sample for every one of them."""

import unittest

import jupyter_kernel_test


class Messaging(jupyter_kernel_test.KernelTests):
    kernel_name = "imop"
    language_name = "typescript"
    file_extension = ".ts"

    code_hello_world = 'console.log("hello, world")'
    code_stderr = 'console.error("oops")'
    code_generate_error = 'throw new RangeError("too far")'
    code_execute_result = [
        {"code": "6 * 7", "result": "42"},
        {"code": "await Promise.resolve('a')", "result": "'a'"},
        {"code": "[{ x: 1 }]", "mime": "text/html"},
    ]
    code_display_data = [
        {"code": 'import { show } from "imop"; await show([{ x: 1 }])', "mime": "text/html"}
    ]
    code_clear_output = "console.clear()"
    code_page_something = "parseFloat?"
    code_inspect_sample = "parseFloat("
    completion_samples = [{"text": "Math.hyp", "matches": ["hypot"]}]
    complete_code_samples = ["1", "function f() {\n}"]
    incomplete_code_samples = ["function f() {", "`text"]
    invalid_code_samples = ["const 7 = 1"]
    code_history_pattern = "6 ? 7*"
    supported_history_operations = ("tail", "range", "search")


class Welcome(jupyter_kernel_test.IopubWelcomeTests):
    kernel_name = "imop"
    support_iopub_welcome = True


if __name__ == "__main__":
    result = unittest.main(exit=False).result
    print(f"{result.testsRun} run, {len(result.skipped)} skipped")
    raise SystemExit(not result.wasSuccessful())
