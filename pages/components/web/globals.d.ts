// What the components keep on the window, where it outlives any one of them.

interface Window {
  Plotly: any;
  ltmrPlotly?: Promise<any>;
  ltmrWebGL?: boolean;
  ltmrBar?: { wentAt: number; path?: string; place?: string; waiting?: number; flush?: () => void };
  ltmrPage?: { fetched: Set<string>; ask(): void; report(name: string, value: unknown): void };
  ltmrSecret?: string;
  ltmrVisitor?: { actedAt: number; isPressing: boolean };
}
