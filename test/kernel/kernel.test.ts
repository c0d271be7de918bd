// A kernel takes seconds to start, so these suites share one. They run in this order.
import "./session/cells";
import "./session/errors";
import "./session/display";
import "./session/help";
import "./session/protocol";
import "./session/stop";
// The types of large packages slow every later cell.
import "./session/imports";
import "./session/shutdown";
