// From instructions to steps. One that is not modelled is refused by name.
#ifndef LPS_TESTS_PTX_DECODER_H
#define LPS_TESTS_PTX_DECODER_H

#include "accesses.h"

#include <cstring>

// Calls `pick` with a zero of the C++ type that stands for a PTX type.
template <typename Pick> Action with_type(const std::string &type, Pick pick)
{
    if (type == "f64") return pick(double());
    if (type == "f32") return pick(float());
    if (type == "s64") return pick(int64_t());
    if (type == "s32") return pick(int32_t());
    if (type == "s16") return pick(int16_t());
    if (type == "s8") return pick(int8_t());
    if (type == "u64" || type == "b64") return pick(uint64_t());
    if (type == "u32" || type == "b32") return pick(uint32_t());
    if (type == "u16" || type == "b16") return pick(uint16_t());
    if (type == "u8" || type == "b8") return pick(uint8_t());
    return nullptr;
}

// Every modifier must be taken by some rule, so that none is passed over in silence.
class Decoder
{
  public:
    Decoder(const Kernel &owner, const Instruction &source)
        : kernel(owner), instruction(source), opcode(source.opcode)
    {
        for (const std::string &word : instruction.modifiers) {
            bool is_type =
                word == "pred" || (word.size() > 1 && strchr("usbf", word[0]) && isdigit(word[1]));
            if (is_type)
                (type.empty() ? type : source_type) = word;
            else
                modifiers.push_back(word);
        }
    }

    Step decode()
    {
        step.guard = instruction.guard;
        step.guard_flip = instruction.negates_guard ? ALL : 0;
        step.offset = instruction.offset;
        bool fits = place_operands();
        if (is("bra ret exit bar barrier"))
            step.action = control();
        else if (is("ld st atom red"))
            step.action = memory();
        else if (is("mov cvta cvt selp setp") || type == "pred")
            step.action = transfer();
        else
            step.action = with_type(type, [&](auto zero) { return arithmetic<decltype(zero)>(); });
        if (!fits || !modifiers.empty() || (!step.action && step.flow == Flow::plain))
            throw std::runtime_error(kernel.name + ": the instruction '" + instruction.text +
                                     "' is not modelled");
        if ((type == "f64" || source_type == "f64") && !is("mov ld st selp abs neg copysign"))
            step.fp64 = is("div sqrt rcp") ? 8 : 1;
        return step;
    }

  private:
    const Kernel &kernel;
    const Instruction &instruction;
    std::string opcode, type, source_type;
    std::vector<std::string> modifiers;
    size_t results = 0, sources = 0;
    Step step;

    bool is(const char *opcodes) const
    {
        return (" " + std::string(opcodes) + " ").find(" " + opcode + " ") != std::string::npos;
    }

    // Removes the first of the choices that is among the modifiers, and returns its index, or -1.
    int take_one(const char *choices)
    {
        std::vector<std::string> words = split(choices, " ");
        for (size_t k = 0; k < words.size(); k++)
            if (auto found = std::find(modifiers.begin(), modifiers.end(), words[k]);
                found != modifiers.end()) {
                modifiers.erase(found);
                return k;
            }
        return -1;
    }

    bool take(const char *choices) { return take_one(choices) >= 0; }

    bool take_mode(const char *choices)
    {
        int index = take_one(choices);
        step.mode = std::max(index, 0);
        return index >= 0;
    }

    bool place_operands()
    {
        bool gives_result = !is("st red") && !type.empty();
        for (const std::vector<int> &operand : instruction.operands) {
            for (int slot : operand) {
                if (gives_result ? results == std::size(step.to) : sources == std::size(step.from))
                    return false;
                if (gives_result)
                    step.to[results++] = slot;
                else
                    step.from[sources++] = slot;
            }
            gives_result = false;
        }
        return true;
    }

    Action control()
    {
        if (is("bar barrier")) {
            while (take("cta aligned")) {
            }
            if (take("sync") && sources == 1) step.flow = Flow::barrier; // of the whole block
            return nullptr;
        }
        take("uni");
        step.flow = Flow::exit;
        if (is("bra")) { // lanes that jump to the end leave at once
            step.target = kernel.labels.at(instruction.label);
            if (kernel.instructions.at(step.target).text != "ret") step.flow = Flow::branch;
        }
        return nullptr;
    }

    Action memory()
    {
        step.space = Space(std::max(take_one("global shared param"), 0));
        step.width = take("v2") ? 2 : take("v4") ? 4 : 1;
        step.uses_l1 = !take("volatile relaxed acquire release acq_rel cg cv") && is("ld");
        while (take("nc ca cs lu wb wt cta gpu sys")) {
        }
        if (is("atom red") && (step.width > 1 || !take_mode("add min max and or xor exch cas inc")))
            return nullptr;
        return with_type(type, [&](auto zero) -> Action {
            using T = decltype(zero);
            return is("ld") ? load<T> : is("st") ? store<T> : update<T>;
        });
    }

    Action transfer()
    {
        if (type == "pred") {
            if (is("not")) step.from[1] = ONE;
            if (is("and")) return on_predicates<scalar::both<Mask>>;
            if (is("or mov")) return on_predicates<scalar::either<Mask>>;
            return is("xor not") ? on_predicates<scalar::differ<Mask>> : nullptr;
        }
        if (is("selp")) return choose;
        if (is("setp")) {
            if (!take_mode("never lt eq le gt ne ge num nan ltu equ leu gtu neu geu"))
                return nullptr;
            return with_type(type, [](auto zero) -> Action { return compare<decltype(zero)>; });
        }
        if (is("cvt")) return conversion();
        while (is("cvta") && take("to global")) {
        }
        if (results + sources == 2) return lanewise<scalar::move<uint64_t>>;
        step.mode = std::stoi(type.substr(1)) / 2;
        return results + sources != 3 ? nullptr : results == 2 ? unpack : pack;
    }

    Action conversion()
    {
        take_mode("rn rz rm rp rni rzi rmi rpi");
        return with_type(type, [&](auto to) {
            return with_type(source_type, [](auto from) -> Action {
                using To = decltype(to);
                using From = decltype(from);
                if constexpr (is_float<To> || is_float<From>)
                    return convert<To, From>;
                else
                    return lanewise<
                        scalar::move<std::conditional_t<sizeof(To) <= sizeof(From), To, From>>>;
            });
        });
    }

    template <typename T> Action arithmetic()
    {
        using namespace scalar;
        if constexpr (sizeof(T) == 1) {
            return nullptr;
        } else {
            if (is_float<T>) take("rn");
            if (is("add")) return lanewise<add<T>>;
            if (is("sub")) return lanewise<subtract<T>>;
            if (is("neg")) return lanewise<negate<T>>;
            if (is("abs")) return lanewise<absolute<T>>;
            if (is("min")) return lanewise<least<T>>;
            if (is("max")) return lanewise<greatest<T>>;
            if (is("mul") && (is_float<T> || take("lo"))) return lanewise<multiply<T>>;
            if constexpr (is_float<T>)
                return float_arithmetic<T>();
            else
                return integer_arithmetic<T>();
        }
    }

    template <typename T> Action float_arithmetic()
    {
        using namespace scalar;
        if (is("fma mad")) return lanewise<fused<T>>;
        if (is("div")) return lanewise<quotient<T>>;
        if (is("sqrt")) return lanewise<root<T>>;
        if (is("rcp")) return lanewise<reciprocal<T>>;
        if (is("copysign")) return lanewise<copy_sign<T>>;
        return nullptr;
    }

    // A missing operand is zero, so mul can share its actions with mad.
    template <typename T> Action integer_arithmetic()
    {
        using namespace scalar;
        if (is("mad") && take("lo")) return lanewise<multiply_add<T>>;
        if (is("mul mad") && take("wide")) return lanewise<multiply_wide<T>>;
        if (is("mul mad") && take("hi")) return lanewise<multiply_high<T>>;
        if (is("div")) return lanewise<divide<T>>;
        if (is("rem")) return lanewise<scalar::remainder<T>>;
        if (is("shr")) return lanewise<shift_right<T>>;
        if (is("bfe")) return lanewise<extract_field<T>>;
        if (is("bfind"))
            return take("shiftamt") ? lanewise<shift_to_top<T>> : lanewise<highest_bit<T>>;
        if constexpr (std::is_unsigned_v<T>) {
            if (is("and")) return lanewise<both<T>>;
            if (is("or")) return lanewise<either<T>>;
            if (is("xor")) return lanewise<differ<T>>;
            if (is("not")) return lanewise<invert<T>>;
            if (is("shl")) return lanewise<shift_left<T>>;
            if (is("bfi")) return lanewise<insert_field<T>>;
            if (is("popc")) return lanewise<count_ones<T>>;
            if (is("clz")) return lanewise<leading_zeros<T>>;
            if (is("brev")) return lanewise<reverse<T>>;
            if (is("prmt")) return lanewise<permute>;
            if (is("lop3")) return lanewise<look_up>;
        }
        return nullptr;
    }
};

#endif
