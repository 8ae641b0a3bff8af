/** What a report says about an access to guarded memory. */
export interface FaultExplanation {
  headline: string;
  details: string[];
  remedy: string;
}

/** Explains a fault at `address`, if that is in or just after guarded memory. */
export function explainFault(_address: bigint): FaultExplanation | undefined {
  return undefined;
}
