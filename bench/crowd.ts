// Importing this puts 50 types and 200 functions to use, as the peer benchmark does.
import { useManyTypes } from "./peers/contestants/holdfast_crowd.ts";

useManyTypes();
