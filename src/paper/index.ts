export { blueChips, type PaperProblem, problems } from "./problems";
