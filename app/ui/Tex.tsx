import { useAnswer } from "../engine/useAnswer.ts";

/** A formula that breaks into lines where it is too wide. It is empty until the typesetter has loaded. */
export function Tex({ tex }: { tex: string }) {
  const html = useAnswer(tex, async () => (await import("./render-tex.ts")).renderTex(tex));
  return <div className="tex" dangerouslySetInnerHTML={{ __html: html ?? "" }} />;
}
