import "@fontsource-variable/inter/wght.css";
import "@xyflow/react/dist/base.css";
import "./styles/base.css";
import "./styles/shell.css";
import "./styles/canvas.css";
import "./styles/inspector.css";
import "./styles/viewer.css";
import "./styles/notebook.css";
import "./styles/lab.css";
import "./styles/code.css";
import "./styles/earlier.css";
import "./styles/workstation.css";
import "./styles/study.css";
import "./engine/spawn.ts";

void import("./start.tsx");
